from playwright.sync_api import expect

from tests.extracts import SCALE, actions, loans, split_off_list


def saved(folder, name, frame):
    frame.to_csv(folder / name, index=False)
    return folder / name


def test_a_history_of_ratings_takes_one_button(user, tmp_path):
    user.upload(saved(tmp_path, "ratings.csv", actions())).reads("looks like a history of ratings")
    user.click("Form cohorts at year ends").reads("A case is an obligor that is performing")
    user.click("Histories", "tab").reads("good, left")
    user.visit("Migration").choose("Year of the start", "2020").reads("Of the obligors of 2020")


def test_scores_a_list_a_scale_and_an_exclusion(user, tmp_path):
    scores, defaults = split_off_list(loans().drop(columns="pd"))
    user.upload(saved(tmp_path, "scores.csv", scores)).click_text(
        "Build the sample from a raw extract"
    )
    user.choose("The outcome comes from", "A list of defaults")
    user.upload(saved(tmp_path, "defaults.csv", defaults), "A list with").reads(
        f"{len(defaults)} matched"
    )
    user.click("Master scale", "tab").upload(saved(tmp_path, "scale.csv", SCALE), "Grades with")
    user.click("Exclusions", "tab").choose("Leave out rows where", "score").choose(
        "Condition", "is under"
    )
    user.type("Value", "low").click("Add the exclusion").reads('holds numbers, but "low" is none')
    user.type("Value", "480").type("Reason", "*manual* review").page.reload()
    expect(user.main.get_by_label("Reason", exact=True)).to_have_value("*manual* review")
    user.settle().click("Add the exclusion").reads("excluded, score is under 480 (*manual* review)")
    assert b"Master scale PD" in user.download("The built rows as CSV")[:200]
    user.visit("Vintages").reads("No young cohort").click("Gini by horizon", "tab").reads(
        "Beyond the window"
    )
