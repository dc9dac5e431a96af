from playwright.sync_api import expect

from scorelab.charts.theme import SIGNS, rgb
from scorelab.report.review_file import save_review
from tests.samples import GRADE_TABLE
from tests.workspaces import long_book, wordy_review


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
    user.click_text("Overrule a light").reads("Made on an earlier sample")


def test_presenting(user):
    user.page.set_viewport_size({"width": 1920, "height": 1080})
    user.click("Simulated SME portfolio")
    assert user.main.locator(".js-plotly-plot").first.bounding_box()["height"] > 600
    user.visit("Summary").click("Present")
    title = user.main.locator(".sl-slide-title:visible")
    expect(title).to_have_text("Model validation")
    expect(user.page.get_by_test_id("stSidebarNav")).to_be_hidden()
    assert user.page.evaluate("document.fullscreenElement !== null")
    title.dblclick()  # two quick clicks are two steps, and select no word
    expect(title).to_have_text("What was reviewed")
    for key in ["ArrowRight"] * 2 + ["ArrowLeft"]:
        user.page.keyboard.press(key)
    for place in (400, 700), (1700, 900):  # on the chart, and beside it
        user.page.mouse.click(*place)
    expect(title).to_contain_text("The model ranks risk well overall")
    box = user.main.locator(".js-plotly-plot:visible").bounding_box()
    assert box["height"] > 650 and box["y"] + box["height"] < 1080
    user.page.keyboard.press("Escape")
    expect(user.main.locator("h1")).to_have_text("Summary")


def menu_look(user, title):
    """The colour of the page's light, and whether the page is set back."""
    link = user.page.get_by_test_id("stSidebarNav").get_by_role("link", name=title, exact=True)
    return link.evaluate(
        "a => [getComputedStyle(a, '::after').backgroundColor, getComputedStyle(a).opacity < 1]"
    )


def test_the_menu_follows_a_problem_that_is_overruled_where_it_stands(user, tmp_path):
    red, amber = (f"rgb{rgb(SIGNS[level])}" for level in ("red", "amber"))
    (path := tmp_path / "grades.csv").write_text(GRADE_TABLE)
    user.upload(path)
    assert menu_look(user, "Calibration") == menu_look(user, "Summary") == [red, False]
    assert menu_look(user, "LGD") == ["rgba(0, 0, 0, 0)", True]
    user.visit("Summary").click_text("Overrule").choose("Your light", "▲ Amber")
    user.type("Reason", "An add-on.").click("Set the light").reads(
        "Overall amber by the validator's"
    )
    assert menu_look(user, "Calibration") == menu_look(user, "Summary") == [amber, False]
    user.page.reload()
    user.settle().click_text("Change").click("Back to the computed light").reads("Overall red")
    assert menu_look(user, "Calibration") == [red, False]
    expect(user.main.get_by_label("Reason", exact=True)).to_have_value("An add-on.")
    user.click("Set the light").reads("Overall amber by the validator's")
    user.click_text("Conclusion").main.locator("textarea").press_sequentially("Fit for use.")
    user.reads("Conclusion: Fit for use.")


def open_wordy_review(user, tmp_path):
    workspace = wordy_review()
    (sample := tmp_path / "long.csv").write_bytes(workspace.files.every[0].content)
    (review := tmp_path / "review.json").write_text(save_review(workspace.loaded()))
    user.upload(sample).click_text("Load a review file").upload(review, "A review file")


def test_evidence_far_down_the_summary_opens_on_its_chart_with_every_name(user, tmp_path):
    open_wordy_review(user, tmp_path)
    user.visit("Summary").main.get_by_role("link", name="Evidence").last.click()
    user.settle().reads("PD against the default rate by segment")
    expect(user.main.locator("h1")).to_be_in_viewport()
    ticks = user.main.locator(".js-plotly-plot").first.locator(".xtick text:visible")
    expect(ticks).to_have_count(3)
    assert all(
        tick.evaluate("text => getComputedStyle(text).opacity") == "1" for tick in ticks.all()
    )
    expect(user.main.locator(".sl-finding").first).to_contain_text("too low in 3 segments")


def test_three_long_names_leave_the_curve_its_room(user, tmp_path):
    open_wordy_review(user, tmp_path)
    for title in "ROC and shape", "Concordance":
        box = user.visit(title).main.locator(".js-plotly-plot .nsewdrag").first.bounding_box()
        assert box["height"] > 310 and box["y"] + box["height"] < 730


def test_a_page_tells_one_cause_once(user, tmp_path):
    long_book().to_csv(path := tmp_path / "long.csv", index=False)
    user.upload(path).click_text("PD, grade, date, segment and LGD")
    user.choose("Estimated LGD", "Estimate").choose("Realised LGD", "Realised").visit("LGD")
    red = user.main.locator(".sl-badge.sl-red:visible")
    expect(red).to_have_count(1)
    user.main.get_by_text("more findings with this cause").click()
    assert red.count() > 2


def test_nothing_runs_off_a_presented_slide(user, tmp_path):
    open_wordy_review(user, tmp_path)
    user.page.set_viewport_size({"width": 1024, "height": 768})
    user.visit("Summary").click("Present").reads("Word299")
    slides = user.page.locator("[class*=st-key-slide-]")
    assert slides.count() > 8
    for at in range(slides.count()):
        expect(user.page.locator(f".st-key-slide-{at}")).to_be_visible()
        beyond = slides.nth(at).evaluate(
            """slide => [...slide.querySelectorAll("h2, p, td, span:not(.js-plotly-plot *), .main-svg")]
            .map(each => [each.getBoundingClientRect(), each.textContent])
            .filter(([box]) => box.bottom > innerHeight || box.right > innerWidth).map(pair => pair[1])"""
        )
        assert beyond == []
        user.page.keyboard.press("ArrowRight")
