from playwright.sync_api import expect

from tests.samples import GRADE_TABLE


def test_on_the_demo(user):
    user.click("Simulated SME portfolio")
    gini = user.figure("Gini").inner_text()
    user.visit("Summary").reads("default thresholds", "too low in segment Construction")
    last = user.main.get_by_text("Every test").bounding_box()
    assert last["y"] + last["height"] < 768
    assert "Jeffreys" not in user.main.inner_text()
    user.click_text("Every test").reads("do not differ clearly", "Jeffreys", "generalised AUC")
    expect(user.figure("Gini")).to_have_text(gini)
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
        "■ RedThe PD is too low in grade BB"
    )
    user.click_text("Edit the thresholds, the confidence level and the seed")
    user.type("p-value: red below", "0.5").reads("That change was not made")
    user.type("p-value: red below", "0").reads("Overall amber", "the edited thresholds")
    user.click("Evidence", "link").reads("Portfolio", "3.80%")
    user.visit("Against development").type("Initial Gini, in %", "90").reads("has fallen")


def test_a_judgement_and_its_draft_outlive_a_refresh_and_reach_next_year(user, tmp_path):
    (path := tmp_path / "grades.csv").write_text(GRADE_TABLE)
    user.upload(path).visit("Summary").click_text("Overrule a light")
    user.choose_like("Light", "grade BB").choose("Your light", "▲ Amber").click_text(
        "Set the light"
    )
    user.reads("Give a reason", "Overall red")
    user.main.get_by_label("Reason", exact=True).press_sequentially("An add-on")
    user.page.wait_for_timeout(400)
    user.settle().page.reload()
    expect(user.main.get_by_label("Reason", exact=True)).to_have_value("An add-on")
    user.settle().click_text("Set the light").reads(
        "Overall amber by the validator's", "Computed: red"
    )
    user.click_text("Recommendations").type("What will be done", "Recalibrate").type(
        "Owner", "Modelling"
    )
    user.main.get_by_test_id("stDateInput").get_by_role("spinbutton").first.press_sequentially(
        "20270630"
    )
    user.main.locator("h1").click()
    user.settle().click("Add the recommendation").reads("Recalibrate Modelling, by 2027-06-30")
    user.visit("Committee pack").main.get_by_label("Overall conclusion").press_sequentially(
        "Fit for use"
    )
    user.page.wait_for_timeout(700)
    user.settle().page.reload()
    expect(user.main.get_by_label("Overall conclusion")).to_have_value("Fit for use")
    (review := tmp_path / "review.json").write_bytes(user.settle().download("Review file"))
    (result := tmp_path / "result.json").write_bytes(user.settle().download("Result"))

    path.write_text(GRADE_TABLE.replace("400", "401"))
    user.visit("Data").upload(path).click_text("Load a review file").upload(review, "A review file")
    user.visit("Summary").reads("Overall red").click_text("Since the last review")
    user.upload(result, "An earlier result").reads("1 still open", "Last time: amber by judgement")
    user.click_text("Overrule a light").reads("Last time's")


def test_presenting(user):
    user.page.set_viewport_size({"width": 1920, "height": 1080})
    user.click("Simulated SME portfolio")
    assert user.main.locator(".js-plotly-plot").first.bounding_box()["height"] > 600
    user.visit("Summary").click("Present")
    title = user.main.locator(".sl-slide-title:visible")
    expect(title).to_have_text("Model validation")
    expect(user.page.get_by_test_id("stSidebarNav")).to_be_hidden()
    assert user.page.evaluate("document.fullscreenElement !== null")
    for key in ["ArrowRight"] * 4 + ["ArrowLeft"]:
        user.page.keyboard.press(key)
    expect(title).to_have_text("The model ranks risk well overall")
    box = user.main.locator(".js-plotly-plot:visible").bounding_box()
    assert box["height"] > 650 and box["y"] + box["height"] < 1080
    user.page.keyboard.press("Escape")
    expect(user.main.locator("h1")).to_have_text("Summary")
