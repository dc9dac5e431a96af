from playwright.sync_api import expect

from tests.samples import GRADE_TABLE


def test_on_the_demo(user):
    user.click("Simulated SME portfolio")
    gini = user.figure("Gini").inner_text()
    user.visit("Summary").reads(
        "default thresholds", "do not differ clearly", "Jeffreys", "generalised AUC"
    )
    expect(user.figure("Gini")).to_have_text(gini)
    assert "Champion" in dict(user.traces())
    user.click("Filter").choose("Segments", "Trade")
    user.page.keyboard.press("Escape")
    for title in "Summary", "ROC and shape", "Calibration", "Periods", "LGD", "Screening":
        user.visit(title).reads("Filtered to segment Trade")
    expect(user.visit("ROC and shape").figure("Gini")).not_to_have_text(gini)


def test_on_a_seven_row_table(user, tmp_path):
    (path := tmp_path / "grades.csv").write_text(GRADE_TABLE)
    user.upload(path).reads("standing for 6,400 cases, with 118 bads").visit("Summary").reads(
        "Overall red"
    )
    expect(user.main.locator(".sl-finding").first).to_contain_text(
        "■ RedThe PD is too low in 1 grade"
    )
    user.click_text("Edit the thresholds, the confidence level and the seed")
    user.type("p-value: red below", "0.5").reads("That change was not made")
    user.type("p-value: red below", "0").reads("Overall amber", "the edited thresholds")
    user.click("Evidence", "link").reads("Portfolio", "3.80%")
    user.visit("Against development").type("Initial Gini, in %", "90").reads("has fallen")
