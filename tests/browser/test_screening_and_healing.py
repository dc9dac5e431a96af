import io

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


def test_model_selection_with_and_without_healing(user):
    user.click("Simulated SME portfolio").visit("Model selection")
    user.click_text("Heal the factors that need it, and compare").click("Fit the models")
    user.reads("with healing and", "a clear difference")
