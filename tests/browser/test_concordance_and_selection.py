from playwright.sync_api import expect

from tests.samples import reference


def test_on_the_demo(user):
    user.click("Simulated SME portfolio")
    gini = float(user.figure("Gini").inner_text().rstrip("%"))
    user.visit("Concordance")
    expect(user.figure("C index")).to_have_text(f"{gini / 100:.3f}")
    assert {"Lorenz curve", "Dual Lorenz curve", "Champion"} <= dict(user.traces()).keys()
    user.choose("Outcome", "Realised LGD").reads("C index · Estimated LGD")
    user.visit("Model selection").reads("did not train it", "7,963 / 12,037")
    user.click("The paper's subsets", "tab").click("Stepwise model", "tab").reads("Intercept")


def test_on_the_polish_ratios(user, tmp_path):
    user.upload(reference("polish_5year.csv")).visit("Model selection").click("Every factor")
    shown = user.reads("4,137 / 1,773").figure("Test Gini").inner_text()
    (tmp_path / "card.json").write_bytes(user.download("Scorecard as JSON"))
    user.click("Add as a challenger").reads("Added as Model 1").click("The short list")
    expect(user.main).not_to_contain_text("Added as")
    user.visit("ROC and shape")
    expect(user.figure("Gini · Model 1 (fitted here)")).to_have_text(shown)
    user.visit("Concordance").reads("over 1,773 cases")
    user.visit("Saved scorecard").upload(tmp_path / "card.json", "A scorecard").reads("flattered")


def test_on_lendingclub_losses(user):
    user.upload(reference("lendingclub_lgd.csv")).choose("Scores", "int_rate")
    user.choose("Direction of int\u2060_\u2060rate", "Higher is riskier")
    user.click("See the concordance curve", "link").reads(
        "over 241 cases", "for int_rate (backwards)"
    )
