from dataclasses import replace
from functools import partial

import streamlit as st

from scorelab.analyses.factors.healing import chosen_healing, healable, healings_to_save
from scorelab.choices import Fold
from scorelab.errors import listed
from scorelab.export.healed_sample import healed_csv, healed_sql
from scorelab.models.healing import fitted_healing
from scorelab.models.sql import checked_dialect
from scorelab.spec.spec import HealingChoice
from scorelab.stats.phi_psi import SMALLEST_PARAMETER
from scorelab.ui import show
from scorelab.ui.card_controls import pick_dialect
from scorelab.ui.frame import page
from scorelab.ui.widgets import bound, downloads, pick_one, setting

FOLDS = {"psi": "Ψ: both ends are risky", "phi": "Φ: the middle is risky"}

with page("healing") as workspace:
    sample, spec = workspace.sample(), workspace.spec
    factor, fold, parameter = chosen_healing(sample, spec, workspace.view.healed_factor)
    others = tuple(each for each in spec.tuned_healings if each.factor != factor.name)
    show_factor = partial(workspace.change, "view.healed_factor")

    def tune(fold: Fold | None, parameter: float | None = None) -> None:
        show_factor(factor.name)
        own = [HealingChoice(factor.name, fold, parameter)] if fold else []
        workspace.change("tuned_healings", (*others, *own))

    def controls() -> None:
        left, middle, right = st.columns(3, gap="medium")
        with left:
            pick_one(
                "Factor",
                [found.name for found in healable(sample, spec)],
                factor.name,
                show_factor,
            )
        with middle:
            pick_one("Transformation", list(FOLDS), fold, tune, names=FOLDS)
        scale: dict = {
            "min_value": SMALLEST_PARAMETER,
            "max_value": 1.0,
            "step": 0.001,
            "format": "%.3f",
        }
        with right, st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
            bound(st.slider, "Parameter", round(parameter, 3), partial(tune, fold), **scale)
            if others != spec.tuned_healings:
                st.button("Back to the optimum", on_click=tune, args=[None])

    def offer_files() -> None:
        saved = partial(healings_to_save, sample, spec, factor.name)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            pick_dialect(workspace)
            about = "Within 0.0003 of every quantile, in place of at most 60 branches."
            setting(workspace, st.toggle, "Finer table", "fine_healings", help=about)
        downloads(
            {
                "Sample with healed columns": (
                    "healed.csv",
                    lambda: healed_csv(sample.table, saved()),
                ),
                "Healings as JSON": ("healing.json", lambda: fitted_healing(saved()).to_json()),
                "Healings as SQL": (
                    "healing.sql",
                    lambda: healed_sql(
                        saved(), checked_dialect(workspace.view.sql_dialect), spec.roles.id
                    ),
                ),
            }
        )
        tuned = [str(each.factor) for each in others]
        show.caption(
            "Each download holds this healing"
            + f", your own for {listed(tuned)}," * bool(tuned)
            + " and every other that is recommended."
        )

    section = workspace.section("healing")
    by_quantile, *parts = section.parts
    show.answer(section)
    controls()
    with st.container(key="pair"):
        show.exhibits([*by_quantile.exhibits(), *filter(None, [section.chart])], "healing")
    show.body(replace(section, chart=None, parts=parts))
    offer_files()
