"""Everything that a user chooses. With the files, it determines every figure."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

from scorelab.choices import Fold, LgdModel, Unit, check_fraction
from scorelab.declared import BACKTESTS, OUTPUT, SAMPLE, SCORECARD, SLICES, declared
from scorelab.errors import InputError
from scorelab.reading.options import DevelopmentFile, ReadOptions
from scorelab.spec.card import Card, Scale, check_most_factors
from scorelab.spec.policy import Policy
from scorelab.spec.recipe import Recipe
from scorelab.spec.roles import Roles, Score
from scorelab.spec.sign_off import SignOff


@dataclass(frozen=True)
class Scope:
    """The filter that narrows every page."""

    segments: tuple[str, ...] = declared(
        (), "text", SLICES, "keep this segment", name="only_segment", repeats=True
    )
    periods: tuple[str, ...] = declared(
        (),
        "text",
        SLICES,
        "keep 2024, 2024Q1 or 2024-01",
        name="only_period",
        metavar="PERIOD",
        repeats=True,
    )


@dataclass(frozen=True)
class WhatIf:
    """The defaults are Kochański's example."""

    gini: float = 0.7
    first_shape: float = 0.77
    second_shape: float = 1.3
    bad_rate: float = 0.08
    rejection_rate: float = 0.1
    target_fall: float = 0.4


@dataclass(frozen=True)
class HealingChoice:
    """Whatever is None is the recommended one."""

    factor: str | None = None
    fold: Fold | None = None
    parameter: float | None = None


@dataclass(frozen=True)
class CardSettings:
    most_factors: int = declared(10, "whole number", SCORECARD, "default: 10", commands=("fit",))
    scale: Scale = field(default_factory=Scale)

    def __post_init__(self) -> None:
        check_most_factors(self.most_factors)


@dataclass(frozen=True)
class Selection:
    factors: tuple[str, ...]
    # Train on the development sample, in place of a random split.
    own_split: bool = False
    healed: bool = False
    # Those whose subsets are searched; None leaves it to stepwise selection.
    predictors: tuple[str, ...] | None = None
    choose_by: Literal["auroc", "rga"] = "auroc"
    # Those of the user's tuned healings that are of these factors, when a model is fitted.
    healings: tuple[HealingChoice, ...] = ()


@dataclass(frozen=True)
class FittedModel:
    """How to fit a challenger again. It holds no coefficients, and so nothing of the data."""

    name: str
    selection: Selection
    predictors: tuple[str, ...]
    confidence_level: float
    seed: int
    scope: Scope = field(default_factory=Scope)
    # Without this, it is the paper's logistic model of the predictors.
    card: CardSettings | None = None
    # Its factors that may leak the outcome, accepted or not.
    suspects: tuple[str, ...] = ()


@dataclass(frozen=True)
class ClassModelling:
    predictors: tuple[str, ...]
    # None follows the high cut.
    bad_above: float | None = None
    own_split: bool = False
    shown: Literal[0, 1, 2] = 0


@dataclass(frozen=True)
class ThreeClasses:
    outcome: str | None = None
    classes: tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]] = ((), (), ())
    # If set, these cut an amount, and `classes` is not used.
    cuts: tuple[float, float] | None = None
    model: Literal["scores", "probabilities", "fitted"] = "scores"
    scores: tuple[Score, ...] = ()
    probabilities: tuple[str, ...] = ()
    modelling: ClassModelling | None = None
    # The shares of cases on the safe side of each cut-off; None for Youden's.
    cut_offs: tuple[float, float] | None = None

    @property
    def limits(self) -> tuple[object, ...]:
        return self.outcome, self.cuts or self.classes


@dataclass(frozen=True)
class Initial:
    """Figures typed in from the initial validation."""

    gini: float | None = declared(
        None,
        "number",
        BACKTESTS,
        "the first score's Gini at the initial validation, as a fraction",
        name="initial_gini",
    )
    shape: float | None = declared(
        None, "number", BACKTESTS, "its shape then", name="initial_shape"
    )
    variation: float | None = declared(
        None, "number", BACKTESTS, "the grades' coefficient of variation then", name="initial_cv"
    )
    gauc: float | None = declared(
        None, "number", BACKTESTS, "the generalised AUC of LGD then", name="initial_gauc"
    )
    grades: int | None = declared(
        None,
        "whole number",
        BACKTESTS,
        "the grades in the scale, empty ones too, with --initial-cv",
        name="initial_grades",
    )

    def __post_init__(self) -> None:
        for name, value, low, high in (
            ("Gini", self.gini, -1, 1),
            ("shape", self.shape, 0.05, 20),
            ("coefficient of variation", self.variation, 0, 100),
            ("number of grades", self.grades, 2, 100),
            ("generalised AUC", self.gauc, 0, 1),
        ):
            if value is not None and not low <= value <= high:
                raise InputError(f"The initial {name} must be from {low} to {high}, not {value:g}.")


@dataclass(frozen=True)
class Remembered:
    """A saved review's guesses. Guessing a direction again next quarter would hide that it has flipped."""

    roles: Roles = Roles()
    period: Unit | None = None
    class_scores: tuple[Score, ...] = ()
    # The outcome's column, and then the labels that it had.
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Spec:
    """As the user chose it, it holds no guess. `resolve` makes a copy that the guesses complete."""

    reading: ReadOptions = field(default_factory=ReadOptions)
    development_file: DevelopmentFile = field(default_factory=DevelopmentFile)
    recipe: Recipe = field(default_factory=Recipe)
    roles: Roles = field(default_factory=Roles)
    # Of the roles' columns, "scores" and "period", those that are left to a guess.
    to_guess: tuple[str, ...] = ("period",)
    remembered: Remembered = Remembered()
    scope: Scope = field(default_factory=Scope)
    seed: int = declared(0, "whole number", OUTPUT, "for resamples, folds and splits; default: 0")
    best_share: float = 0.1
    what_if: WhatIf = field(default_factory=WhatIf)
    short_list: tuple[str, ...] | None = None
    accepted_factors: tuple[str, ...] = declared(
        (),
        "column",
        SAMPLE,
        "a factor that is strong, but no leak",
        name="accept",
        repeats=True,
        commands=("screen", "fit"),
    )
    fine_healings: bool = False
    # The user's own fold or parameter for some factors, the latest last.
    tuned_healings: tuple[HealingChoice, ...] = ()
    selection: Selection | None = None
    card: CardSettings = field(default_factory=CardSettings)
    fitted: tuple[FittedModel, ...] = ()
    # A saved scorecard that scores the rows. It holds no row, so a review file keeps it whole.
    scorecard: Card | None = None
    # What is tried on the surface page, and the classes on which the model under review is judged.
    three_classes: ThreeClasses | None = None
    reviewed_classes: ThreeClasses | None = None
    period: Unit = declared(
        "year", "text", BACKTESTS, "for the trend by --date; default: year", choices=get_args(Unit)
    )
    initial: Initial = field(default_factory=Initial)
    policy: Policy = field(default_factory=Policy)
    pack: SignOff = field(default_factory=SignOff)
    lgd_model: LgdModel | None = declared(
        None,
        "text",
        BACKTESTS,
        "the kind of LGD model, for the generalised AUC's table; guessed unless given",
        choices=get_args(LgdModel),
    )

    def __post_init__(self) -> None:
        check_fraction(self.best_share, "The size of the best slice")
        if min([self.seed, *(model.seed for model in self.fitted)]) < 0:
            raise InputError("The seed must be 0 or more.")


def changed(spec: Any, path: str, value: object) -> Any:
    """A copy with one setting changed, named by a dotted path such as "what_if.gini"."""
    name, _, rest = path.partition(".")
    return replace(spec, **{name: changed(getattr(spec, name), rest, value) if rest else value})
