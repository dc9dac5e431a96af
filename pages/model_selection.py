from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from scorelab.analyses.factors.scorecard import (
    card_on_show,
    card_section,
    paper_section,
    selection_of,
    sound_factors,
    with_suspects,
)
from scorelab.analyses.factors.selection import MEASURES
from scorelab.analyses.factors.short_list import short_list, suspected_leaks
from scorelab.errors import InputError
from scorelab.models.factors import usable_factors
from scorelab.spec.card import MOST_FACTORS
from scorelab.ui import show
from scorelab.ui.card_controls import card_downloads
from scorelab.ui.fitted_models import add_as_challenger
from scorelab.ui.frame import page
from scorelab.ui.widgets import bound, pick_many, pick_one, setting

SCALE = {
    "base_score": "Base score",
    "base_odds": "At odds of",
    "points_to_double": "Points to double",
}

with page("model_selection") as workspace:
    sample, spec = workspace.sample(), workspace.spec
    choice, leaks = selection_of(sample, spec), suspected_leaks(sample, spec)

    def choose(name: str, value: Any) -> None:
        workspace.change(
            "selection", replace(choice, healings=(), predictors=None, **{name: value})
        )

    def pick_factors() -> None:
        pick = partial(choose, "factors")
        names = {name: f"{name} (a leak?)" for name in leaks}
        usable = usable_factors(sample)
        pick_many(
            "Candidate factors", usable, choice.factors, pick, format_func=lambda n: names.get(n, n)
        )
        others = {
            "The short list": short_list(sample, spec),
            "Every factor": sound_factors(sample, spec),
        }
        with st.container(horizontal=True, vertical_alignment="center"):
            for label, factors in others.items():
                if set(factors) != set(choice.factors):
                    st.button(label, on_click=pick, args=[tuple(factors)])
            with st.popover("Split, size and scale"):
                if sample.roles.split:
                    label = "Train on the development sample"
                    bound(st.toggle, label, choice.own_split, partial(choose, "own_split"))
                limits = {"min_value": 1, "max_value": MOST_FACTORS}
                setting(workspace, st.number_input, "Most factors", "card.most_factors", **limits)
                for name, label in SCALE.items():
                    value = float(workspace.value(path := f"card.scale.{name}"))
                    bound(
                        st.number_input,
                        label,
                        value,
                        partial(workspace.change, path),
                        step=1.0,
                        format="%g",
                    )

    def the_scorecard() -> None:
        section = card_section(sample, spec)
        card = with_suspects(card_on_show(sample, spec).card, sample, spec)

        def controls() -> None:
            pick_factors()
            show.mendable_findings(workspace, section.findings)
            if card.terms:
                add_as_challenger(workspace, sample)
                card_downloads(workspace, card, section)

        show.show(replace(section, findings=()), controls)

    def the_subsets() -> None:
        def controls() -> None:
            by = partial(choose, "choose_by")
            pick_one(
                "Choose the best subset by", list(MEASURES), choice.choose_by, by, names=MEASURES
            )
            label = "Heal the factors that need it, and compare"
            bound(st.toggle, label, choice.healed, partial(choose, "healed"))

        show.show(paper_section(sample, spec), controls)

    views = {"The scorecard": the_scorecard, "The paper's subsets": the_subsets}
    for tab, view in zip(
        st.tabs(list(views), key="models", on_change="rerun"), views.values(), strict=True
    ):
        if tab.open:
            with tab:
                try:
                    view()
                except InputError as error:
                    show.message(str(error))
                    pick_factors()
