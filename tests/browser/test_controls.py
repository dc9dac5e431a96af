"""The Data page's first screen, and the boxes for numbers."""

import pandas as pd
from playwright.sync_api import expect

from tests.samples import simulated


def test_guesses_questions_and_the_way_on_need_no_scrolling(user, tmp_path):
    bad, score = simulated()
    columns = {"Default A": bad, "Default B": bad[::-1], "score": score}
    (path := tmp_path / "book.csv").write_text(
        "Loans\n\n" + pd.DataFrame(columns).to_csv(index=False)
    )
    user.upload(path)
    for words in "See the ROC curve", "Use Default A", "Direction of score":
        expect(user.main.get_by_text(words).first).to_be_in_viewport()
    guessed = user.main.locator("[class*=st-key-guessed-]").filter(has_text="Outcome")
    expect(guessed).to_have_count(1)
    user.click("Use Default A")
    expect(guessed).to_have_count(0)
    expect(user.main).not_to_contain_text("could as well be")


def test_a_refused_upload_can_be_dismissed(user, tmp_path):
    (broken := tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04 cut short")
    user.click("13 rows").visit("Data").upload(broken).reads("was not loaded").click("Dismiss")
    expect(user.main).not_to_contain_text("was not loaded")


def test_a_trial_value_is_questioned_and_can_be_emptied(user):
    user.click("Simulated SME portfolio").visit("Against development")
    user.click_text("Type in figures from the initial validation")
    user.type("Initial Gini, in %", "0.75").reads("Do you mean 75%?", "63.1% at development")
    user.click("Use 75%").reads("75.0%").type("Initial Gini, in %", "").reads(
        "63.1% at development"
    )
    user.visit("Calibration").type("Asset correlation, in %", "12").reads("correlation of 12%")
    user.type("Asset correlation, in %", "")
    expect(user.main).not_to_contain_text("correlation of 12%")


def test_a_rate_can_be_typed(user):
    user.click("Simulated SME portfolio").visit("Cut-offs").type("Rejection rate, in %", "17.5")
    user.reads("Rejecting the riskiest 17.5%")


def test_evidence_lands_on_the_chart_of_its_finding(user):
    lead = user.main.locator(".sl-title").first
    user.click("Simulated SME portfolio").visit("Summary").click("Evidence", "link")
    expect(lead).to_have_text("PD against the default rate by segment")
    user.visit("Summary").click_text("Every test")
    row = user.main.get_by_test_id("stHorizontalBlock").filter(
        has_text="No year has clearly more defaults"
    )
    row.get_by_role("link").click()
    user.settle().click_text("Log axis")
    expect(lead).to_have_text("PD against the default rate by year")
