"""The Data page's controls for building a sample from a raw extract."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from scorelab.checks.formats import RATE, SIGNIFICANT, TEXT
from scorelab.checks.section import Grid
from scorelab.errors import InputError
from scorelab.export import html_parts
from scorelab.export.built_rows import built_rows
from scorelab.reading.table import Table, kind_of
from scorelab.sample.pds import DIVISORS
from scorelab.sample.periods import MONTHS
from scorelab.sample.steps.rules import exclusion, matching
from scorelab.spec.recipe import REASON_MARK, Definition, Recipe
from scorelab.ui.loading import uploader
from scorelab.ui.opening import open_appended, open_defaults, open_master_scale, remove_appended
from scorelab.ui.role_controls import RoleControls, abreast, columns_of_kind, label_choices
from scorelab.ui.show import caption, message
from scorelab.ui.widgets import as_label, bound, downloads, pick_many, pick_one, setting
from scorelab.ui.workspace import Workspace

_SOURCES = {
    "default_date": "A date of default",
    "default_month": "A month of default",
    "from_list": "A list of defaults",
    "status": "A history of states",
}
_HISTORIES = {"panel": "A row every period", "changes": "A row at each change"}
_OPERATORS = {
    "=": "is",
    "!=": "is not",
    "<": "is under",
    "<=": "is at most",
    ">": "is over",
    ">=": "is at least",
}
_BOX, _TABS = "recipe-box", "recipe-tabs"
_PENDING, _FEW_LABELS = "source of the outcome", 30


def _source(definition: Definition) -> str | None:
    return (
        "from_list"
        if definition.from_list
        else next((n for n in _SOURCES if getattr(definition, n)), None)
    )


class _DefinitionControls:
    def __init__(self, workspace: Workspace, extract: Table) -> None:
        self.workspace, self.extract = workspace, extract
        self.definition = workspace.spec.recipe.definition
        self.roles = RoleControls(workspace, extract)
        # The kind of source is chosen before its column or its file, and is no choice until then.
        self.source = _source(self.definition) or workspace.opened.get(_PENDING)

    def _set(self, name: str, value: Any) -> None:
        self.workspace.change(f"recipe.definition.{name}", value)

    def _choose_source(self, source: str | None) -> None:
        workspace, chosen = self.workspace, self.workspace.choices.recipe.definition
        workspace.opened[_PENDING] = source
        if source is None and _source(self.definition) and not _source(chosen):
            chosen = Definition()  # the cohorts of a bare history would bring its status back
        workspace.change(
            "recipe.definition", Definition(snapshots=chosen.snapshots, history=chosen.history)
        )
        if source == "from_list" and workspace.files and workspace.files.defaults:
            self._set("from_list", True)

    def _kind(self) -> None:
        nothing = "The file's own column"
        pick_one(
            "The outcome comes from",
            list(_SOURCES),
            self.source,
            self._choose_source,
            nothing=nothing,
            names=_SOURCES,
        )

    def _column(self, label: str, name: str, choices: list[str]) -> None:
        pick_one(label, choices, getattr(self.definition, name), partial(self._set, name))

    def _rules(self, label: str, name: str, example: str) -> None:
        status = self.definition.status
        is_few = (
            status in self.extract.frame and self.extract.frame[status].nunique() <= _FEW_LABELS
        )
        is_text = is_few and kind_of(self.extract.frame[status]) == "text"
        pick_many(
            label,
            label_choices(self.extract, status) if is_text else [],
            getattr(self.definition, name),
            partial(self._set, name),
            accept_new_options=True,
            placeholder=example,
        )

    def _cohorts(self) -> None:
        names = {unit: f"At each {unit}'s end" for unit in MONTHS}
        change = partial(self._set, "snapshots")
        pick_one(
            "Cohorts",
            list(MONTHS),
            self.definition.snapshots,
            change,
            nothing="Each row is a case",
            names=names,
        )

    def _history(self) -> None:
        about = (
            "With a row every period, an obligor whose rows stop has left. "
            "Otherwise a row holds until the next."
        )
        change = partial(self._set, "history")
        pick_one(
            "An obligor has",
            list(_HISTORIES),
            self.definition.history,
            change,
            names=_HISTORIES,
            help=about,
        )

    def _of_source(self) -> list[Any]:
        extract = self.extract
        match self.source:
            case "default_date":
                return [
                    partial(
                        self._column,
                        "Date of default",
                        "default_date",
                        columns_of_kind(extract, "date", "number"),
                    )
                ]
            case "default_month":
                return [
                    partial(
                        self._column,
                        "Months until the default",
                        "default_month",
                        columns_of_kind(extract, "number"),
                    )
                ]
            case "from_list" if extract.defaults and self.definition.from_list:
                return [
                    partial(
                        self._column,
                        "Its date of default",
                        "default_date",
                        list(extract.defaults.frame),
                    )
                ]
            case "status":
                state = partial(
                    self._column, "State", "status", columns_of_kind(extract, "number", "text")
                )
                rules = (
                    ("In default when", "default_when", "Such as D or >=90"),
                    ("Has left when", "left_when", "Such as NR"),
                )
                return [
                    state,
                    *(partial(self._rules, *each) for each in rules if self.definition.status),
                ]
        return []

    def _list_file(self) -> None:
        if (
            file := self.workspace.files and self.workspace.files.defaults
        ) and self.definition.from_list:
            st.button(
                f"Remove {as_label(file.name)}", on_click=open_defaults, args=[self.workspace, None]
            )
        else:
            uploader(
                "A list with each default's ID and date",
                "defaults",
                partial(open_defaults, self.workspace),
            )

    def show(self) -> None:
        abreast(self._kind, *self._of_source())
        if self.source == "from_list":
            self._list_file()
        is_history = self.definition.status or self.definition.snapshots
        abreast(self._cohorts, self._history if is_history else None)
        if self.workspace.spec.recipe.definition != Definition():
            abreast(self.roles.date, self.roles.obligor, self.roles.window, self.roles.as_of)


def _master_scale(workspace: Workspace) -> None:
    if (scale := workspace.choices.recipe.master_scale) is None:
        uploader(
            "Grades with their PDs, and perhaps their score bounds",
            "scale",
            partial(open_master_scale, workspace),
        )
        caption(
            'Its columns are "Grade" and "PD", and to grade a score also "Score from" or "Score to".'
        )
        return
    rows = [
        (band.grade, band.pd / DIVISORS[scale.unit], band.low, band.high) for band in scale.bands
    ]
    grid = Grid(
        "", {"Grade": TEXT, "PD": RATE, "Score from": SIGNIFICANT, "Score to": SIGNIFICANT}, rows
    )
    st.html(html_parts.table(grid if scale.has_bounds else grid.without("Score from", "Score to")))
    st.button(
        f"Remove {as_label(scale.name)}",
        on_click=workspace.change,
        args=["recipe.master_scale", None],
    )


def _new_exclusion(workspace: Workspace, extract: Table) -> None:
    """What is typed is kept until it has become a rule."""
    draft = {"operator": "="} | workspace.typed.get("exclusion", {})
    column = draft.get("column")

    def add() -> None:
        rule = f"{column}{draft['operator']}{draft.get('value', '')}"
        text = REASON_MARK.join(filter(None, (rule, draft.get("reason", "").strip())))
        try:
            found = exclusion(extract, text)
            matching(extract, found.column, found.rule)
        except InputError as error:
            workspace.opened["exclusion error"] = str(error)
        else:
            workspace.change(
                "recipe.exclude", tuple(dict.fromkeys((*workspace.choices.recipe.exclude, text)))
            )
            workspace.typed.pop("exclusion", None)

    def typed(name: str) -> Any:
        def keep(value: str | None) -> None:
            draft[name] = value
            workspace.typed["exclusion"] = dict(draft)

        return keep

    is_text = column in extract.frame and kind_of(extract.frame[column]) == "text"
    examples = ", ".join(label_choices(extract, column)[:3]) if is_text else ""
    abreast(
        partial(pick_one, "Leave out rows where", list(extract.frame), column, typed("column")),
        partial(
            pick_one,
            "Condition",
            list(_OPERATORS),
            draft["operator"],
            typed("operator"),
            names=_OPERATORS,
        ),
        partial(
            bound,
            st.text_input,
            "Value",
            draft.get("value", ""),
            typed("value"),
            placeholder=examples or "Blank",
            live=True,
        ),
        partial(
            bound,
            st.text_input,
            "Reason",
            draft.get("reason", ""),
            typed("reason"),
            placeholder="Optional",
            live=True,
        ),
    )
    st.button("Add the exclusion", on_click=add, disabled=column not in extract.frame)
    if error := workspace.opened.pop("exclusion error", None):
        message(error, error=True)


def _exclusions(workspace: Workspace, extract: Table) -> None:
    rules = workspace.choices.recipe.exclude
    for at, text in enumerate(rules):
        words = text
        with suppress(InputError):  # the page's head says what is wrong with it
            words = str(exclusion(extract, text))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.html(html_parts.tag("p", f"Left out: {words}"))
            others = rules[:at] + rules[at + 1 :]
            st.button(
                "Remove",
                key=f"exclusion-{at}",
                on_click=workspace.change,
                args=["recipe.exclude", others],
            )
    _new_exclusion(workspace, extract)
    setting(
        workspace,
        st.toggle,
        "Keep only the first row of an ID and a date",
        "recipe.drop_duplicates",
    )


def _more_rows(workspace: Workspace) -> None:
    for at, file in enumerate(workspace.files.appended if workspace.files else ()):
        st.button(
            f"Remove {as_label(file.name)}",
            key=f"appended-{at}",
            on_click=remove_appended,
            args=[workspace, file],
        )
    uploader("A further file in the same layout", "append", partial(open_appended, workspace))


def recipe_controls(workspace: Workspace) -> None:
    book = workspace.loaded()
    built, recipe = book.table.built, workspace.choices.recipe
    extract = built.extract if built else book.table
    opened, titles = (
        workspace.opened,
        ["Outcome and cohorts", "Master scale", "Exclusions", "More files"],
    )
    is_stuck = recipe != Recipe() and book.error is not None
    # The box opens by itself where a step waits for the user, and stays as it was over a refresh.
    if is_stuck and opened.get("stuck on") != str(book.error):
        opened[_BOX] = True
    opened["stuck on"] = str(book.error) if is_stuck else None
    st.session_state[_BOX], st.session_state[_TABS] = (
        opened.get(_BOX, False),
        opened.get(_TABS, titles[0]),
    )

    def keep(key: str) -> None:
        opened[key] = st.session_state[key]

    with st.expander(
        "Build the sample from a raw extract", key=_BOX, on_change=partial(keep, _BOX)
    ):
        outcome, scale, rules, files = st.tabs(titles, key=_TABS, on_change=partial(keep, _TABS))
        with outcome:
            _DefinitionControls(workspace, extract).show()
        with scale:
            _master_scale(workspace)
        with rules:
            _exclusions(workspace, extract)
        with files:
            _more_rows(workspace)
        with suppress(InputError):  # the page's head says why there is no sample
            if built or book.table.appended:
                write = partial(built_rows, workspace.sample())
                downloads(
                    {
                        f"The built rows as {name}": (
                            f"built_sample{ending}",
                            partial(write, ending),
                        )
                        for name, ending in (("CSV", ".csv"), ("Parquet", ".parquet"))
                    }
                )
