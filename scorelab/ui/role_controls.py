"""The Data page's controls for saying what each column means."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from scorelab.errors import InputError, shortened
from scorelab.reading.table import Table, kind_of
from scorelab.report.plain_words import capitalised
from scorelab.sample.drops import ALREADY_IN_DEFAULT
from scorelab.sample.guesses.bad_labels import labels_by_file
from scorelab.sample.labels import labels_of
from scorelab.sample.pds import UNIT_WORDS
from scorelab.sample.steps.predictions import already_in_default
from scorelab.sample.support import LGD_ROLES
from scorelab.spec.choosing import recalled_scores
from scorelab.spec.policy import PURPOSES
from scorelab.spec.recipe import Definition
from scorelab.spec.roles import COLUMN_ROLES, USUAL_WINDOW, Score, columns_in_use
from scorelab.ui.loading import uploader
from scorelab.ui.opening import open_development
from scorelab.ui.reading_controls import development_needs_help, development_options
from scorelab.ui.widgets import as_label, bound, pick_many, pick_one
from scorelab.ui.workspace import Workspace

_MOST_CHOICES, _MOST_GRADES_ON_SHOW = 200, 10
_KINDS = {
    "labels": "Labels, some of them bad",
    "amount": "An amount, such as LGD",
    "grouped": "The number of defaults in a group",
}


def label_choices(table: Table, column: str | None, *, gap_words: bool = False) -> list[str]:
    if column is None or column not in table.frame or column in table.unsettled:
        return []
    labels = labels_of(table, column)
    return (labels.names if gap_words else labels.real_names)[:_MOST_CHOICES]


def columns_of_kind(table: Table, *kinds: str) -> list[str]:
    return [name for name, column in table.frame.items() if kind_of(column) in kinds]


def choose_scores(
    table: Table,
    outcome: str | None,
    scores: tuple[Score, ...],
    chosen: tuple[Score, ...],
    on_change: Callable[[tuple[Score, ...]], object],
    key: str,
    nothing: str = "Choose one or more",
    guessed: bool = False,
) -> None:
    """`scores` are on show with their guesses. Only what is `chosen`, or is changed here, goes back."""
    known, numbers = [score.column for score in scores], columns_of_kind(table, "number")

    def choose(names: tuple[str, ...]) -> None:
        on_change(recalled_scores(map(Score, names), chosen))

    def change(score: Score, name: str, value: Any) -> None:
        own = recalled_scores(map(Score, known), chosen)
        on_change(
            tuple(replace(s, **{name: value}) if s.column == score.column else s for s in own)
        )

    choices = [name for name in columns_of_kind(table, "number", "text") if name != outcome]
    pick_many(
        "Scores",
        choices,
        known,
        choose,
        placeholder=nothing,
        key=f"{key} scores",
        guessed=guessed,
    )
    for score, own in zip(scores, recalled_scores(map(Score, known), chosen), strict=True):
        name, graded = as_label(score.column), bool(score.order) or score.column not in numbers
        word = "Later in the order" if graded else "Higher"
        pick_one(
            f"Direction of {name}",
            ["safer", "riskier"],
            score.higher_is,
            partial(change, score, "higher_is"),
            names={way: f"{word} is {way}" for way in ("safer", "riskier")},
            key=f"{key} direction {score.column}",
            guessed=bool(score.higher_is) and not own.higher_is,
        )
        if not graded:
            continue
        long = len(score.order) > _MOST_GRADES_ON_SHOW
        ends = as_label(f"{score.order[0]} to {score.order[-1]}") if long else ""
        with st.expander(f"{len(score.order)} grades, from {ends}") if long else st.container():
            pick_many(
                f"Order of {name}",
                label_choices(table, score.column),
                score.order,
                partial(change, score, "order"),
                key=f"{key} order {score.column}",
                guessed=bool(score.order) and not own.order,
                placeholder="Pick the grades from best to worst",
                help="To move a grade, remove it and those after it, then pick them in order.",
            )


def abreast(*controls: Callable[[], object] | None) -> None:
    with st.container(horizontal=True):
        for control in filter(None, controls):
            with st.container(width=230):
                control()


class RoleControls:
    def __init__(self, workspace: Workspace, table: Table) -> None:
        self.workspace, self.table, self.roles = workspace, table, workspace.spec.roles
        self.numbers = columns_of_kind(table, "number")
        self.undated = columns_of_kind(table, "number", "text")
        # With one, the date, the ID and the window stand among the steps that build the sample.
        self.has_definition = workspace.spec.recipe.definition != Definition()
        making = workspace.loaded().making
        self.fixed = making.fixed.keys() if making else set()

    def _set(self, role: str, value: Any, **also: Any) -> None:
        self.workspace.change(f"roles.{role}", value, **also)

    def _is_guessed(self, role: str) -> bool:
        is_chosen = getattr(self.workspace.choices.roles, role) or role in self.fixed
        return bool(getattr(self.roles, role)) and not is_chosen

    def _column(self, role: str, choices: list[str], **also: Any) -> None:
        option, change = COLUMN_ROLES[role], partial(self._set, role, **also)
        about = capitalised(option.help.partition(";")[0]) + "."
        pick_one(
            option.title,
            choices,
            getattr(self.roles, role),
            change,
            nothing="None",
            help=about,
            guessed=self._is_guessed(role),
        )

    def outcome(self) -> None:
        roles = self.roles
        if self.workspace.spec.recipe.definition.makes_outcome:
            about = "It is built from the raw extract, in the box below."
            st.text_input(
                "Outcome",
                roles.outcome if "outcome" in self.fixed else "",
                disabled=True,
                help=about,
            )
            return
        column, kind = st.columns(2)
        with column:
            pick_one(
                "Outcome",
                self.undated,
                roles.outcome,
                partial(self._set, "outcome"),
                guessed=self._is_guessed("outcome"),
                nothing="None yet" if roles.monitoring or roles.date or roles.split else None,
            )
        if roles.monitoring:
            with kind:
                self._column("obligors", self.numbers, goods=None, count=None, id=None)
            return
        with kind:
            pick_one(
                "It holds",
                list(_KINDS),
                roles.kind,
                partial(self._set, "kind"),
                guessed=self._is_guessed("kind"),
                names=_KINDS,
            )
        if roles.kind == "labels":
            labels = label_choices(self.table, roles.outcome)
            told = labels_of(self.table, str(roles.outcome)).told if labels else str
            pick_many(
                "Bad labels",
                labels,
                roles.bad or (),
                partial(self._set, "bad"),
                guessed=self._is_guessed("bad"),
                placeholder="Choose",
                format_func=told,
            )
            if self.table.development or roles.development_bad:
                self._development_labels()
            if len(labels) > 2 or roles.leave_out:
                others = [label for label in labels if label not in (roles.bad or ())]
                pick_many(
                    "Labels to leave out",
                    others,
                    roles.leave_out,
                    partial(self._set, "leave_out"),
                    guessed=self._is_guessed("leave_out"),
                )
        elif roles.kind == "grouped":
            obligors, goods = st.columns(2)
            with obligors:
                self._column("obligors", self.numbers, goods=None, count=None, id=None)
            with goods:
                self._column("goods", self.numbers, obligors=None, count=None, id=None)

    def _development_labels(self) -> None:
        if (outcome := self.roles.outcome) and label_choices(self.table, outcome):
            own, earlier = labels_by_file(self.table, self.roles, outcome)
            pick_many(
                "Bad labels of the development sample",
                (earlier or own).real_names[:_MOST_CHOICES],
                self.roles.development_bad,
                partial(self._set, "development_bad"),
                placeholder="The same",
            )

    def scores(self) -> None:
        roles, named = self.roles, self.workspace.loaded().named.roles.scores
        stand_in = None if named else roles.stand_in_score
        choose_scores(
            self.table,
            roles.outcome,
            roles.scores if named else (),
            named,
            partial(self._set, "scores"),
            "main",
            f"None, so {shortened(stand_in, 30)} is ranked" if stand_in else "Choose one or more",
            guessed=bool(named) and self._is_guessed("scores"),
        )

    def _choice(self, label: str, role: str, names: dict[Any, str]) -> None:
        pick_one(
            label,
            list(names),
            getattr(self.roles, role),
            partial(self._set, role),
            names=names,
            guessed=self._is_guessed(role),
        )

    def obligor(self) -> None:
        def choose(name: str | None) -> None:
            self._set("id", name, no_id=name is None)

        about = "Rows with one ID are not independent, and every test allows for that."
        pick_one(
            COLUMN_ROLES["id"].title,
            self.undated,
            self.roles.id,
            choose,
            guessed=self._is_guessed("id"),
            nothing="None",
            help=about,
        )

    def counts_and_weights(self) -> None:
        kinds = {"sampling": "Sampling weights", "exposure": "Exposures"}
        abreast(
            self.obligor if self.roles.kind != "grouped" and not self.has_definition else None,
            partial(self._column, "count", self.numbers),
            partial(self._column, "weight", self.numbers),
            partial(self._choice, "The weights are", "weights_are", kinds)
            if self.roles.weight
            else None,
            partial(self._column, "exposure", self.numbers),
        )

    def window(self) -> None:
        change = partial(self._set, "window")
        bound(
            st.number_input,
            "Outcome window, in months",
            self.workspace.choices.roles.window,
            change,
            value=None,
            min_value=1,
            max_value=600,
            placeholder=str(USUAL_WINDOW),
        )

    def as_of(self) -> None:
        about = "Rows whose window ends after this day are left out, and counted."
        chosen = self.workspace.choices.roles.as_of if self.roles.date else None
        bound(
            st.text_input,
            "Defaults are known up to",
            chosen or "",
            lambda text: self._set("as_of", text.strip() or None),
            placeholder=f"Guessed: {self.roles.as_of}"
            if self.roles.as_of
            else "Such as 2024-12-31",
            help=about,
        )

    def date(self) -> None:
        self._column("date", columns_of_kind(self.table, "date", "number"))

    def further_columns(self) -> None:
        roles, units = self.roles, {unit: name.capitalize() for unit, name in UNIT_WORDS.items()}
        abreast(
            partial(self._column, "pd", self.numbers),
            partial(self._choice, "The PD is in", "pd_unit", units)
            if roles.pd and "pd" not in self.fixed
            else None,
            partial(self._column, "grade", self.undated),
            partial(self._column, "segment", self.undated),
        )
        if not self.has_definition:
            abreast(self.date, *([self.window, self.as_of] if roles.date else []))
        abreast(*(partial(self._column, role, self.numbers) for role in LGD_ROLES))
        if roles.grade:
            abreast(
                *(
                    partial(self._column, role, self.undated)
                    for role in ("next_grade", "model_grade", "external_grade")
                )
            )
        with suppress(InputError):  # the page's head says what is wrong with the columns
            is_set_aside = str(ALREADY_IN_DEFAULT) in self.table.dropped
            if roles.keep_defaulted or is_set_aside or already_in_default(self.table, roles).any():
                bound(
                    st.toggle,
                    "Keep the cases that were already in default",
                    roles.keep_defaulted,
                    partial(self._set, "keep_defaulted"),
                )

    def purpose(self) -> None:
        pick_one(
            "What is the model for?",
            list(PURPOSES),
            self.workspace.spec.policy.purpose,
            partial(self.workspace.change, "policy.purpose"),
            names={name: capitalised(words) for name, words in PURPOSES.items()},
            help="For decisions, only a PD or an LGD that is too low counts. For capital, a bad year "
            "is at most amber. For provisions, too high counts as well.",
        )

    def inputs(self) -> None:
        roles = self.roles
        taken = columns_in_use(
            replace(roles, inputs=(), segment=None, exposure=None, external_grade=None)
        )
        pick_many(
            "Inputs",
            [name for name in self.undated if name not in taken],
            roles.inputs,
            partial(self._set, "inputs", no_inputs=False),
            placeholder="None" if roles.no_inputs else "Not named, so any column may be one",
            help="Only the model's inputs and outputs get lights for drift.",
        )
        if not roles.inputs:
            bound(
                st.toggle,
                "None of these columns is an input",
                roles.no_inputs,
                partial(self._set, "no_inputs"),
            )

    def development(self) -> None:
        workspace, roles = self.workspace, self.roles
        if self.table.development or workspace.inbox.refused_development:
            development_options(workspace)
            st.button(
                "Remove the development file", on_click=open_development, args=[workspace, None]
            )
            return
        column, file = st.columns(2)
        with column:
            self._column("split", self.undated, development=())
            if roles.split:
                labels = label_choices(self.table, roles.split)
                pick_many(
                    "Its development labels",
                    labels,
                    roles.development,
                    partial(self._set, "development"),
                    guessed=self._is_guessed("development"),
                )
        with file:
            uploader(
                "Or the development sample as a second file",
                "development",
                partial(open_development, workspace),
            )


def choose_roles(workspace: Workspace, table: Table, building: Callable[[], object]) -> None:
    """`building` draws the steps that make the sample, which come before its further columns."""
    controls = RoleControls(workspace, table)
    outcome, scores = st.columns(2, gap="large")
    with outcome:
        controls.outcome()
        controls.purpose()
    with scores:
        controls.scores()
    building()
    with st.expander(
        "PD, grade, date, segment and LGD",
        expanded=bool(controls.roles.as_of) and not controls.has_definition,
    ):
        controls.further_columns()
    with st.expander("Obligor ID and weights"):
        controls.counts_and_weights()
    with st.expander("Development sample", expanded=development_needs_help(workspace)):
        controls.development()
    if controls.roles.split or controls.roles.date:
        with st.expander("The model's inputs"):
            controls.inputs()
