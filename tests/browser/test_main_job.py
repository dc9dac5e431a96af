import pandas as pd
from playwright.sync_api import expect

from scorelab.checks.glossary import GLOSSARY
from tests.reading.test_reader import workbook
from tests.samples import reference, simulated

POLICY_LABEL = "Does not meet the credit policy. Status:Charged Off"


def test_from_upload_to_roc_curve(user):
    user.upload(reference("lendingclub_2007_2011_grade.csv"))
    user.clear("Bad labels").reads("Choose which labels")
    user.choose("Bad labels", "Charged Off", POLICY_LABEL)
    user.clear("Scores").choose("Scores", "grade")
    user.reads("42,535 of 42,538 rows are used, with 6,431 bads", "empty row: 3")
    user.click("See the ROC curve", "link")
    expect(user.figure("Gini")).to_have_text("31.2%")
    expect(user.figure("Shape")).to_have_text("1.05")
    traces = dict(user.traces())
    assert traces["grade"] == 8
    assert "grade, binormal" in traces
    expect(user.main.locator(".scatterlayer path.js-line")).to_have_count(3)
    user.visit("Data").choose("Direction of grade", "Later in the order is safer")
    user.visit("ROC and shape").reads("−31.2%", "ranks backwards")


def test_the_demo_is_one_click_and_choices_hold_across_pages(user):
    user.click("Simulated SME portfolio").reads("better at finding the worst", "cross where")
    user.click_text("Show the confidence band").reads("95% pointwise band")
    user.click_text("Probit axes").reads("a straight line").click_text("Gap to the fit").reads(
        "Above 0"
    ).click_text("ROC curve")
    expect(user.main.locator("th abbr", has_text="LAR")).to_have_attribute("title", GLOSSARY["LAR"])
    user.click("AUC three ways", "tab").reads("By trapezoids")
    user.visit("Cut-offs").slide("Rejection rate", 2).reads("Rejecting the riskiest 12%")
    user.visit("ROC and shape").reads("95% pointwise band")
    user.visit("Cut-offs").reads("Rejecting the riskiest 12%")


def test_a_failed_upload_keeps_the_sample(user, tmp_path):
    (broken := tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04 cut short")
    user.click("13 rows").visit("Data").upload(broken)
    user.reads("was not loaded", "13 of 13 rows are used")


def test_an_ambiguous_file_is_settled_on_the_page(user, tmp_path):
    (path := tmp_path / "unclear.csv").write_text("score;bad\n1.200;1\n950;1\n2.500;0\n3.100;0\n")
    user.upload(path).reads("could be 1.2 or 1200")
    user.choose("Decimal mark", "comma")
    user.visit("ROC and shape")
    expect(user.figure("Gini")).to_have_text("100.0%")


def test_a_large_sample_sends_few_points(user, tmp_path):
    bad, score = simulated(1_000_000, 0.05)
    pd.DataFrame({"bad": bad, "score": score}).to_parquet(path := tmp_path / "large.parquet")
    user.upload(path).reads("1,000,000 of").visit("ROC and shape")
    assert 1000 < sum(points for _, points in user.traces()) < 5000


def test_the_development_sample_on_another_sheet_under_other_names(user, tmp_path):
    now, earlier = (
        [[1, 1], [2, 0], [3, 1], [4, 0], [5, 0], [6, 0]],
        [[1, 1], [2, 0], [3, 1], [4, 0]],
    )
    book = workbook(Now=[["score", "bad"], *now], Earlier=[["points", "bad"], *earlier])
    (path := tmp_path / "book.xlsx").write_bytes(book)
    user.upload(path).click_text("Development sample")
    user.upload(path, "Or the development sample").reads("is the sample itself")
    user.choose("Its sheet", "Earlier").choose("Its column for score", "points")
    user.visit("Against development").reads("50.0% at development", "4 are used, with 2 bads")


def test_plotly_loads_out_of_sight_before_a_file_is_chosen(user):
    chart = user.page.get_by_test_id("stPlotlyChart")
    expect(chart).to_be_attached()
    expect(chart).to_be_hidden()
    user.click("Zeng and Zeng's 13 rows")
    expect(user.page.locator(".st-key-warm-up")).to_have_count(0)
