from functools import partial

import streamlit as st

from scorelab.analyses.factors.healing import (
    chosen_healing,
    healable,
    healings_to_save,
)
from scorelab.choices import Fold
from scorelab.export.healed_sample import healed_csv, healed_sql
from scorelab.models.healing import fitted_healing
from scorelab.review.settings import HealingChoice
from scorelab.stats.phi_psi import SMALLEST_PARAMETER
from scorelab.ui.frame import page
from scorelab.ui.show import caption, show
from scorelab.ui.widgets import bound, downloads, pick_one

FOLDS = {"psi": "Ψ: both ends are risky", "phi": "Φ: the middle is risky"}

with page("healing") as workspace:
    sample, settings = workspace.sample(fitted=False), workspace.settings
    factor, fold, parameter = chosen_healing(sample, settings)

    def choose(name: str, fold: Fold | None = None, parameter: float | None = None) -> None:
        workspace.change("healing", HealingChoice(name, fold, parameter))

    def controls() -> None:
        left, right = st.columns(2)
        with left:
            pick_one(
                "Factor", [found.name for found in healable(sample, settings)], factor.name, choose
            )
        with right:
            pick_one("Transformation", list(FOLDS), fold, partial(choose, factor.name), names=FOLDS)
        scale: dict = {
            "min_value": SMALLEST_PARAMETER,
            "max_value": 1.0,
            "step": 0.001,
            "format": "%.3f",
        }
        bound(
            st.slider, "Parameter", round(parameter, 3), partial(choose, factor.name, fold), **scale
        )
        if settings.healing.parameter:
            st.button("Back to the optimum", on_click=choose, args=[factor.name, fold])

    def offer_files() -> None:
        saved = partial(healings_to_save, sample, settings)
        downloads(
            {
                "Sample with healed columns": (
                    "healed.csv",
                    lambda: healed_csv(sample.table, saved()),
                ),
                "Healings as JSON": ("healing.json", lambda: fitted_healing(saved()).to_json()),
                "Healings as SQL": ("healing.sql", lambda: healed_sql(saved())),
            }
        )
        caption("Each download holds this healing and every other that is recommended.")

    show(workspace.section("healing"), controls, offer_files)
