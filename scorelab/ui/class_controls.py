"""The surface page's controls: the three classes, the model, and the two cut-offs."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from scorelab.analyses.three_classes.classes import class_sample
from scorelab.analyses.three_classes.reviewed import (
    SURFACE,
    decided_classes,
    is_trial,
    reviewed_score,
    starting_choice,
)
from scorelab.analyses.three_classes.surface import chosen_cuts, class_views, shares_of_cases
from scorelab.errors import InputError
from scorelab.models.factors import model_outputs, usable_factors
from scorelab.models.multinomial import MODELS
from scorelab.reading.table import Table
from scorelab.sample.guesses.classes import (
    USUAL_LGD_CUTS,
    first_choice,
    guess_classes,
)
from scorelab.sample.sample import Sample
from scorelab.spec.roles import Score
from scorelab.spec.spec import ClassModelling, Spec, ThreeClasses
from scorelab.stats.three_classes import CLASSES
from scorelab.ui.role_controls import choose_scores, columns_of_kind, label_choices
from scorelab.ui.show import caption
from scorelab.ui.widgets import as_label, bound, pick_many, pick_one
from scorelab.ui.workspace import Workspace

_MODELS = {
    "scores": "A score",
    "probabilities": "Three probabilities",
    "fitted": "None yet: fit the paper's models",
}
_SLIDER_STEPS = 100


class ClassControls:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.table = workspace, workspace.loaded().table

    @property
    def choice(self) -> ThreeClasses:
        return self.workspace.spec.three_classes or starting_choice(self.workspace.loaded())

    @property
    def spec(self) -> Spec:
        return replace(self.workspace.spec, three_classes=self.choice)

    @property
    def _chosen(self) -> ThreeClasses:
        """Without the guesses."""
        spec = self.workspace.choices
        return (
            spec.three_classes
            or decided_classes(self.workspace.spec)
            or first_choice(self.table, self.workspace.spec.roles)
        )

    def _set(self, name: str, value: Any) -> None:
        self.workspace.change(
            "three_classes", replace(replace(self._chosen, cut_offs=None), **{name: value})
        )

    def _set_outcome(self, outcome: str) -> None:
        scores = tuple(
            replace(s, higher_is=None) for s in self._chosen.scores if s.column != outcome
        )
        guess = guess_classes(self.table, outcome, self.workspace.spec.roles)
        self.workspace.change(
            "three_classes", replace(guess, scores=scores, model=self.choice.model)
        )

    def _set_one(self, name: str, at: int, value: object) -> None:
        values = list(getattr(self.choice, name))
        values[at] = value
        self._set(name, tuple(values))

    def _classes(self, table: Table) -> None:
        choice = self.choice
        pick_one(
            "Outcome",
            columns_of_kind(table, "number", "text"),
            choice.outcome,
            self._set_outcome,
            key="class outcome",
        )
        if choice.outcome in columns_of_kind(table, "number"):
            bound(
                st.toggle,
                "Cut an amount in three",
                bool(choice.cuts),
                lambda on: self._set("cuts", USUAL_LGD_CUTS if on else None),
            )
        if choice.outcome and not choice.cuts:
            labels = label_choices(table, choice.outcome)
            for at, name in enumerate(CLASSES):
                pick_many(
                    f"Labels of the {name} class",
                    labels,
                    choice.classes[at],
                    partial(self._set_one, "classes", at),
                )

    def class_cuts(self) -> None:
        """Where an amount is cut in three. They change the volume, so they stay in sight."""
        if not (cuts := self.choice.cuts):
            return
        with st.container(horizontal=True):
            for at, label in enumerate(("Low up to", "High from")):
                change = partial(self._set_one, "cuts", at)
                about = (
                    f"The classes are cut at these values of {as_label(str(self.choice.outcome))}."
                )
                bound(
                    st.number_input,
                    label,
                    float(cuts[at]),
                    change,
                    step=0.05,
                    format="%g",
                    help=about,
                )

    def _modelling(self) -> None:
        choice, roles = self.choice, self.workspace.spec.roles
        try:
            usable = usable_factors(class_sample(self.table, self.spec))
        except InputError:
            return
        outputs = model_outputs(roles)
        draft = choice.modelling or ClassModelling(
            tuple(name for name in usable if name not in outputs)
        )
        with st.form("class models", border=False):
            predictors = st.multiselect(
                "Predictors", usable, [n for n in draft.predictors if n in usable], wrap=True
            )
            threshold = draft.bad_above
            if choice.cuts:
                threshold = st.number_input(
                    "Code by WoE against an outcome above",
                    value=threshold,
                    placeholder=f"The high cut, {choice.cuts[1]:g}",
                    step=0.05,
                    format="%g",
                )
            own = bool(roles.split) and st.toggle(
                "Train on the development sample", draft.own_split
            )
            if st.form_submit_button("Fit the models", type="primary"):
                self._set("modelling", ClassModelling(tuple(predictors), threshold, own))
                st.rerun()

    def set_up(self) -> None:
        choice = self.choice
        classes, model = st.columns(2, gap="large")
        with classes:
            self._classes(self.table)
        with model:
            pick_one(
                "Model", list(_MODELS), choice.model, partial(self._set, "model"), names=_MODELS
            )
            if choice.model == "scores":
                choose_scores(
                    self.table,
                    choice.outcome,
                    choice.scores,
                    self._chosen.scores,
                    partial(self._set, "scores"),
                    "class",
                )
            elif choice.model == "probabilities":
                numbers = columns_of_kind(self.table, "number")
                label = "Probabilities of low, middle and high, in that order"
                pick_many(
                    label,
                    numbers,
                    choice.probabilities,
                    partial(self._set, "probabilities"),
                    max_selections=3,
                )
            else:
                self._modelling()

    def model_shown(self) -> None:
        if self.choice.model == "fitted" and (modelling := self.choice.modelling):
            names = {at: f"Model {at + 1}: {name.lower()}" for at, name in enumerate(MODELS)}
            pick_one(
                "Model to draw",
                list(names),
                modelling.shown,
                lambda at: self._set("modelling", replace(modelling, shown=at)),
                names=names,
                width=360,
            )

    def cut_offs(self, sample: Sample) -> None:
        self.class_cuts()
        view = class_views(sample, self.spec)[0]
        shares, now = (
            shares_of_cases(sample, view),
            chosen_cuts(sample, view, self.choice.cut_offs).positions,
        )
        steps = np.searchsorted(shares, np.linspace(0, 1, _SLIDER_STEPS + 1))
        positions = np.union1d(steps, [*now, *chosen_cuts(sample, view, None).positions]).tolist()
        texts = {
            at: f"{view.text(view.tally.scores[at - 1] if at else np.nan)} ({shares[at]:.1%})"
            for at in positions
        }

        def move(which: int, position: int) -> None:
            # One cut-off pushes the other along.
            moved = (
                (position, max(position, now[1]))
                if which == 0
                else (min(position, now[0]), position)
            )
            self._set("cut_offs", tuple(float(shares[at]) for at in moved))

        caption("The sliders cut the score and move the red dot. The volume stays.")
        for which, label in enumerate(
            ("Cut-off between low and middle", "Cut-off between middle and high")
        ):
            bound(
                st.select_slider,
                label,
                now[which],
                partial(move, which),
                options=positions,
                format_func=lambda at: as_label(texts[at]),
            )
        if self.choice.cut_offs:
            st.button("Back to Youden's cut-offs", on_click=self._set, args=["cut_offs", None])

    def judge(self) -> None:
        """The model's direction is the Data page's, so a trial that has another gives way."""
        chosen = self._chosen
        scores = (Score(chosen.scores[0].column), *chosen.scores[1:])
        self.workspace.change("reviewed_classes", replace(chosen, scores=scores))
        if is_trial(self.workspace.loaded()):
            self.workspace.change("three_classes", None)

    def standing(self) -> None:
        """Whether what is on show counts in the verdict, and the buttons that change that."""
        book, choice, change = self.workspace.loaded(), self.choice, self.workspace.change
        score = reviewed_score(book.spec.roles, choice.outcome)
        can_count = (
            score
            and choice.model == "scores"
            and [s.column for s in choice.scores[:1]] == [score.column]
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            if not is_trial(book):
                if decided_classes(book.spec):
                    caption("The verdict judges the model on these classes.")
                    st.button("Stop that", on_click=change, args=["reviewed_classes", None])
                return
            caption("This is a trial, so its light does not count in the verdict.")
            if can_count:
                st.button("Judge the model on these classes", on_click=self.judge)
            if SURFACE.judges(book.spec):
                st.button(
                    "Back to what the verdict judges", on_click=change, args=["three_classes", None]
                )
