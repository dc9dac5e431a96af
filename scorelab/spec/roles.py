"""What each column of a table means."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import Any, Literal, get_args

from scorelab.choices import Direction, PdUnit, WeightKind
from scorelab.declared import BACKTESTS, EARLIER, SAMPLE, SLICES, declared, options_of
from scorelab.errors import InputError, quoted

# labels: some labels are bad. amount: a number such as LGD. grouped: a count of defaults.
# classes: low, middle and high, by their labels or by two cuts of an amount.
OutcomeKind = Literal["labels", "amount", "grouped", "classes"]


USUAL_WINDOW = 12


def _day(text: str) -> str:
    try:
        return datetime.datetime.fromisoformat(text.strip()).date().isoformat()
    except ValueError:
        raise InputError(
            f"The as-of date must be a day such as 2024-12-31, not {quoted(text)} (--as-of)."
        ) from None


@dataclass(frozen=True)
class Score:
    """A column that ranks the cases. Grades count as higher the later they stand in `order`."""

    column: str
    higher_is: Direction | None = None
    order: tuple[str, ...] = ()


@dataclass(frozen=True)
class Roles:
    """Whatever is unset among the kind, the labels and the directions is guessed, and said."""

    outcome: str | None = declared(
        None, "column", SAMPLE, "the outcome; in a grouped sample, the number of defaults"
    )
    kind: OutcomeKind | None = None
    bad: tuple[str, ...] | None = declared(
        None, "text", SAMPLE, "a bad label", repeats=True, values="+"
    )
    leave_out: tuple[str, ...] = declared(
        (), "text", SAMPLE, "a label that is neither good nor bad", repeats=True, values="+"
    )
    classes: tuple[tuple[str, ...], ...] = ()
    cuts: tuple[float, float] | None = None
    obligors: str | None = declared(
        None, "column", SAMPLE, "in a grouped sample, the number of obligors", title="Obligors"
    )
    goods: str | None = declared(
        None, "column", SAMPLE, "in a grouped sample, the number of goods", title="Or goods"
    )
    scores: tuple[Score, ...] = ()
    count: str | None = declared(
        None, "column", SAMPLE, "how many cases a row stands for", title="Count"
    )
    weight: str | None = declared(
        None, "column", SAMPLE, "exposure or sampling weights", title="Weight"
    )
    split: str | None = declared(
        None,
        "column",
        EARLIER,
        "the column that marks it",
        title="Column that marks the development sample",
    )
    development: tuple[str, ...] = declared(
        (), "text", EARLIER, "its label in --split", name="development_label", repeats=True
    )
    development_bad: tuple[str, ...] = declared(
        (), "text", EARLIER, "a bad label, if its own differ", repeats=True, values="+"
    )
    pd: str | None = declared(
        None,
        "column",
        BACKTESTS,
        "the probability of default, for calibration",
        title="PD",
        commands=("review", "screen"),
    )
    grade: str | None = declared(
        None,
        "column",
        BACKTESTS,
        "the rating grade; default: the distinct PDs if 30 or fewer, else ten bins",
        title="Grade",
        commands=("review", "screen"),
    )
    date: str | None = declared(None, "column", SLICES, "when the case was scored", title="Date")
    segment: str | None = declared(
        None, "column", SLICES, "the part of the book that a case belongs to", title="Segment"
    )
    lgd_estimate: str | None = declared(
        None, "column", BACKTESTS, "the estimated LGD, as a fraction", title="Estimated LGD"
    )
    lgd_realised: str | None = declared(
        None, "column", BACKTESTS, "the realised LGD, as a fraction", title="Realised LGD"
    )

    id: str | None = declared(
        None,
        "column",
        SAMPLE,
        "the obligor, whose rows are not independent; guessed if one repeats",
        title="Obligor ID",
    )
    no_id: bool = declared(
        False, "switch", SAMPLE, "guess no ID, and take each row for an obligor of its own"
    )
    weights_are: WeightKind | None = declared(
        None,
        "text",
        SAMPLE,
        "what --weight holds; guessed unless given",
        choices=get_args(WeightKind),
    )
    exposure: str | None = declared(
        None, "column", SAMPLE, "the amount at risk, which weights nothing", title="Exposure"
    )
    pd_unit: PdUnit | None = declared(
        None, "text", BACKTESTS, "the PD's unit; guessed unless given", choices=get_args(PdUnit)
    )
    keep_defaulted: bool = declared(
        False, "switch", SAMPLE, "keep the cases that were already in default"
    )
    window: int | None = declared(
        None,
        "whole number",
        SLICES,
        "the months in which a default counts, or that a ready-made outcome covers; default: 12",
        metavar="MONTHS",
    )
    as_of: str | None = declared(
        None,
        "text",
        SLICES,
        "the day up to which defaults are known; rows whose window ends later are left out",
        metavar="DATE",
    )
    next_grade: str | None = declared(
        None,
        "column",
        BACKTESTS,
        "the grade a year later; else it is found by --id and --date",
        title="Grade a year later",
    )
    model_grade: str | None = declared(
        None,
        "column",
        BACKTESTS,
        "the model's grade before overrides",
        title="Grade before overrides",
    )
    external_grade: str | None = declared(
        None, "column", BACKTESTS, "an agency's rating", title="External rating"
    )
    inputs: tuple[str, ...] = declared(
        (),
        "text",
        BACKTESTS,
        "an input of the model; once some are named, no other column gets a light for drift",
        name="input",
        metavar="COL",
        repeats=True,
        values="+",
    )
    no_inputs: bool = declared(
        False, "switch", BACKTESTS, "none of the other columns is an input of the model"
    )
    no_weight: bool = declared(False, "switch", SAMPLE, "no column is a weight, whatever its name")
    # The other columns that could be a guessed outcome, and whether they are as likely.
    rivals: tuple[str, ...] = ()
    outcome_in_doubt: bool = False
    # Whether `bad` was guessed on no evidence, and waits to be confirmed.
    bad_in_doubt: bool = False
    # The outcome's labels that the saved review did not meet.
    new_labels: tuple[str, ...] = ()
    # Whether no row has a finished outcome. It is found, and never chosen.
    monitoring: bool = False
    # These two are found as well: the columns that the outcome was built from, and a master scale's order.
    built_from: tuple[str, ...] = ()
    grade_order: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.window is not None and not 1 <= self.window <= 600:
            raise InputError(
                f"The window must be from 1 to 600 months, not {self.window} (--window)."
            )
        if self.as_of is not None:
            object.__setattr__(self, "as_of", _day(self.as_of))

    @property
    def binary(self) -> bool:
        return self.kind in ("labels", "grouped") and not self.monitoring

    @property
    def counting_columns(self) -> tuple[str | None, ...]:
        """The outcomes, counts and weights."""
        return self.outcome, self.lgd_realised, self.obligors, self.goods, self.count, self.weight

    @property
    def stand_in_score(self) -> str | None:
        """The column that is ranked where no score is named."""
        return self.pd or self.grade or self.lgd_estimate

    @property
    def months(self) -> int:
        return self.window or USUAL_WINDOW

    @property
    def sampling_weight(self) -> str | None:
        return self.weight if self.weights_are == "sampling" else None

    @property
    def amount_at_risk(self) -> str | None:
        return self.exposure or (self.weight if self.weights_are == "exposure" else None)

    def order_given(self, column: str) -> tuple[str, ...]:
        own = next((score.order for score in self.scores if score.column == column), ())
        return own or (self.grade_order if column == self.grade else ())

    def for_outcome(self, outcome: str | None, kind: OutcomeKind, **own: Any) -> Roles:
        """Another outcome of the same cases."""
        shared = (
            "count",
            "weight",
            "weights_are",
            "id",
            "exposure",
            "split",
            "development",
            "date",
            "segment",
        )
        return Roles(
            outcome,
            kind,
            no_id=self.id is None,
            **{name: getattr(self, name) for name in shared},
            **own,
        )


COLUMN_ROLES = {option.path: option for option in options_of(Roles) if option.takes == "column"}


def columns_in_use(roles: Roles) -> set[str]:
    named = {getattr(roles, role) for role in COLUMN_ROLES} - {None}
    return named | {score.column for score in roles.scores} | {*roles.inputs, *roles.built_from}
