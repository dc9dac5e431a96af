import io
import json

import pandas as pd
from playwright.sync_api import expect
from pytest import approx
from sklearn.metrics import roc_auc_score

from scorelab import Healing
from tests.samples import reference


def test_from_upload_to_a_healed_ratio(user):
    user.upload(reference("polish_5year.csv")).visit("Screening").reads("Of 64 factors")
    user.main.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 50})
    user.settle().click("Heal this factor")
    expect(user.main.locator("h1")).to_have_text("Healing")
    user.settle().choose("Factor", "Attr9").reads("Gini of Attr9 from 5.5% to 31.6%")
    healed = pd.read_csv(io.BytesIO(user.download("Sample with healed columns")))
    assert 1 - 2 * roc_auc_score(healed["class"], healed["Attr9 healed"]) == approx(0.316, abs=5e-4)
    saved = Healing.from_json(user.download("Healings as JSON"))
    assert saved.transform(healed)["Attr9"].to_numpy() == approx(healed["Attr9 healed"].to_numpy())
    assert b'AS "Attr9 healed"' in user.download("Healings as SQL")
    user.slide("Parameter", -1).reads("ψ = 0.995").click("Back to the optimum").reads("ψ = 0.996")
    user.visit("Screening").reads("Of 64 factors")


def test_a_tuning_is_kept_a_leak_is_named_and_screening_can_be_presented(user):
    user.upload(reference("polish_5year.csv")).visit("Healing").choose("Factor", "Attr9")
    user.slide("Parameter", -1).choose("Factor", "Attr21")
    user.reads('may leak the outcome: "Attr21"', 'your own for "Attr9"')
    saved = json.loads(user.download("Healings as JSON"))
    assert {each["name"]: each["parameter"] for each in saved["factors"]}["Attr9"] == 0.995
    user.choose("Factor", "Attr9").reads("ψ = 0.995")
    user.visit("Model selection").reads('may leak the outcome: "Attr21"')
    user.visit("Summary").click("Present")
    user.page.keyboard.press("ArrowRight")
    expect(user.page.locator(".st-key-slide-1")).to_be_visible()


def test_model_selection_with_and_without_healing(user):
    user.click("Simulated SME portfolio").visit("Model selection")
    user.click("The paper's subsets", "tab").click_text(
        "Heal the factors that need it, and compare"
    )
    user.reads("with healing and", "a clear difference")
