"""`scorelab.Scorecard`: a scorecard as a scikit-learn classifier that needs no scikit-learn."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scorelab.choices import Fold, check_choice
from scorelab.errors import InputError, listed, quoted
from scorelab.models.card_file import COLUMNS, card_json, load_card, shares_of, table_rows
from scorelab.models.card_fitting import fit_card
from scorelab.models.estimator import Estimator, as_frame, special_codes
from scorelab.models.sql import checked_dialect, points_expression
from scorelab.reading.vocabulary import BAD_LABEL, GOOD_LABEL, NEGATED
from scorelab.sample.card_points import factor_points, pds_at, reasons_of, total_points
from scorelab.spec.card import Card, Scale
from scorelab.spec.spec import HealingChoice
from scorelab.stats.cases import Cases, checked_cases
from scorelab.stats.inputs import Array
from scorelab.stats.phi_psi import check_parameter


def _checked_rows(X: Any) -> Any:
    shape = (
        getattr(X, "shape", None)
        if not isinstance(X, list | tuple)
        else np.shape(np.array(X, object))
    )
    if shape is not None and len(shape) != 2 and not isinstance(X, pd.Series):
        raise InputError(
            "X must have a row for each case and a column for each factor. Reshape your data."
        )
    if getattr(getattr(X, "dtype", None), "kind", "") == "c":
        raise InputError("Complex data not supported.")
    return X


def _outcomes(y: ArrayLike | None) -> Array:
    if y is None:
        raise InputError("Scorecard requires y to be passed, but the target y is None.")
    outcome = np.asarray(y)
    if outcome.ndim == 2 and outcome.shape[1] == 1:
        kind = getattr(sys.modules.get("sklearn.exceptions"), "DataConversionWarning", UserWarning)
        warnings.warn("A column-vector y was passed when a 1d array was expected.", kind, 3)
        outcome = outcome[:, 0]
    if (
        outcome.ndim != 1
        or pd.isna(outcome).any()
        or (outcome.dtype.kind == "f" and np.isinf(outcome).any())
    ):
        raise InputError("y must have one finite outcome for each row, with no NaN or other gap.")
    if outcome.dtype.kind == "f" and (outcome % 1).any():
        raise InputError(
            "Unknown label type: y is continuous, and a scorecard needs bads and goods."
        )
    return outcome


def _good_and_bad(classes: list[Any], bad: object) -> tuple[Any, Any]:
    if len(classes) != 2:
        told = f"{len(classes)} class{'es' if len(classes) != 1 else ''}: {listed(classes)}"
        raise InputError(f"Only binary classification is supported, but y has {told}.")
    if bad is not None:
        if bad not in classes:
            raise InputError(f"No outcome equals bad={bad!r}. The labels are {listed(classes)}.")
        return classes[1 - classes.index(bad)], classes[classes.index(bad)]
    is_bad = [bool(BAD_LABEL.search(str(c)) and not NEGATED.match(str(c))) for c in classes]
    is_good = [bool(GOOD_LABEL.search(str(c))) for c in classes]
    if is_bad == [True, False] or is_good == [False, True]:
        return classes[1], classes[0]
    if classes != [0, 1] and not (is_bad[1] or is_good[0]):
        warnings.warn(
            f"The points take {quoted(classes[1])} as bad. Say which is with bad=.", stacklevel=3
        )
    return classes[0], classes[1]


class Scorecard(Estimator):
    """A logistic model on each factor's evidence, scaled to points. More points are safer.

    Numbers stay continuous. Gaps, special codes and categories carry their own evidence.

    Parameters
    ----------
    most_factors
        Factors enter by what they add, while their signs hold and none repeats the others.
    base_score, base_odds, points_to_double
        The points at so many goods for each bad, and the points that double those odds.
    bad
        The bad label, unless it is 1 or True.
    special
        Codes such as -999, which are no numbers on their factor's curve.
    healings
        For some factors, ``"keep"``, ``"phi"`` or ``"psi"``, or one of the last two with its
        parameter. Any other factor is healed if that clearly fits better.

    Attributes
    ----------
    table
        The points at each corner of a factor's curve, and for each category, code and gap.
    shares
        Each factor's share of the spread of the points, in the order in which they entered.
    left_out_
        After fitting, the reason for each other column.
    """

    _card: Card
    _inputs: list[str]

    def __init__(
        self,
        most_factors: int = 10,
        *,
        base_score: float = Scale.base_score,
        base_odds: float = Scale.base_odds,
        points_to_double: float = Scale.points_to_double,
        bad: object = None,
        special: Sequence[float] = (),
        healings: Mapping[str, str | tuple[Fold, float]] | None = None,
    ) -> None:
        self.most_factors = most_factors
        self.base_score = base_score
        self.base_odds = base_odds
        self.points_to_double = points_to_double
        self.bad = bad
        self.special = special
        self.healings = healings

    def _tuned(self, names: Sequence[str]) -> dict[str, HealingChoice]:
        tuned = {}
        for name, healing in (self.healings or {}).items():
            if name not in names:
                raise InputError(f"healings names {quoted(name)}, but the data has no such column.")
            fold, parameter = (healing, None) if isinstance(healing, str) else healing
            if fold != "keep":
                check_choice(fold, Fold, "A healing")
            if parameter is not None:
                check_parameter(parameter)
            tuned[name] = HealingChoice(name, None if fold == "keep" else fold, parameter)  # type: ignore[arg-type]
        return tuned

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """`sample_weight` holds sampling weights, in any unit. `groups` names each row's obligor."""
        scale = Scale(self.base_score, self.base_odds, self.points_to_double)
        names, outcome = list(map(str, as_frame(_checked_rows(X)))), _outcomes(y)
        if not names:
            raise InputError(
                f"Found array with 0 feature(s) (shape={np.shape(X)}) while a minimum of 1 is required."
            )
        frame, classes = self._own_columns(X, names, names), np.unique(outcome)
        if dated := [name for name in names if frame[name].dtype.kind in "mM"]:
            raise InputError(f"{listed(dated)} holds dates, so it cannot be a factor.")
        labels = _good_and_bad(classes.tolist(), self.bad)
        if sample_weight is not None and not np.asarray(sample_weight).any():
            raise InputError("Every weight is zero.")
        cases, (rows,), _ = checked_cases(
            outcome == labels[1], {"X": np.arange(len(frame))}, np.asarray, weight=sample_weight
        )
        if groups is not None:
            if len(obligors := pd.factorize(np.asarray(groups))[0]) != len(frame):
                raise InputError(f"groups has {len(obligors):,} rows, but X has {len(frame):,}.")
            own = np.where(obligors < 0, obligors.max() + np.cumsum(obligors < 0), obligors)
            cases = Cases(cases.outcome, weight=cases.weight, obligor=own[rows])
        codes = special_codes(self.special)
        columns = {name: frame[name].iloc[rows] for name in names}
        fitted = fit_card(
            columns, cases, self.most_factors, scale, lambda _: codes, self._tuned(names)
        )
        self._card, self._inputs = replace(fitted.card, labels=labels), names
        self.classes_, self.left_out_, self.n_features_in_ = classes, fitted.left_out, len(names)
        vars(self).pop("feature_names_in_", None)
        if hasattr(X, "columns") and all(isinstance(name, str) for name in X.columns):
            self.feature_names_in_ = np.array(names, object)
        return self

    def _fitted(self) -> Card:
        if not hasattr(self, "_card"):
            raise self._not_fitted()
        return self._card

    def _by_factor(self, X: Any) -> tuple[Array, pd.Index]:
        card = self._fitted()
        if not hasattr(X, "columns") and not self._inputs:
            raise InputError("A scorecard that was loaded finds its factors by name. Pass a frame.")
        frame = self._own_columns(_checked_rows(X), self._inputs or ["", *card.names], card.names)
        return factor_points(card, frame, len(frame)), frame.index

    def points(self, X: Any) -> Any:
        """Each row's total: a Series for a pandas frame, and else an array. Other columns are ignored."""
        by_factor, index = self._by_factor(X)
        total = total_points(self._card, by_factor)
        return pd.Series(total, index, name="Points") if isinstance(X, pd.DataFrame) else total

    def reasons(self, X: Any, most: int = 3) -> pd.DataFrame:
        """The factors on which each row loses most points against the mean of the fitted rows."""
        by_factor, index = self._by_factor(X)
        return pd.DataFrame(reasons_of(self._card, by_factor, most), index)

    def predict_proba(self, X: Any) -> Array:
        """A column for each of `classes_`. With 0 and 1, the second is the PD."""
        pds = pds_at(self._fitted(), np.asarray(self.points(X)))
        both = np.column_stack((1 - pds, pds))
        return both if self.classes_[1] == self._card.labels[1] else both[:, ::-1]

    def predict(self, X: Any) -> Array:
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]

    def score(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """The accuracy, as scikit-learn expects. For the Gini, pass the points to `tally`."""
        weights = None if sample_weight is None else np.asarray(sample_weight)
        return float(np.average(self.predict(X) == np.ravel(np.asarray(y)), weights=weights))

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(table_rows(self._fitted()), columns=[name.lower() for name in COLUMNS])

    @property
    def shares(self) -> pd.Series:
        return pd.Series(shares_of(card := self._fitted()), card.names, name="share")

    def to_sql(self, dialect: str | None = None) -> str:
        """One expression for the points. The dialects are those of `Healing.to_sql`."""
        return points_expression(self._fitted(), checked_dialect(dialect))

    def to_json(self) -> str:
        return card_json(self._fitted())

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        card = load_card(text)
        loaded = cls(max(len(card.terms), 10), **vars(card.scale), bad=card.labels[1])
        loaded._card, loaded._inputs = card, []
        loaded.classes_ = np.array(
            sorted(card.labels, key=lambda each: (isinstance(each, str), each))
        )
        return loaded

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import ClassifierTags, InputTags, Tags, TargetTags

        inputs = InputTags(allow_nan=True, string=True)
        binary = ClassifierTags(multi_class=False)
        return Tags(
            "classifier", TargetTags(required=True), classifier_tags=binary, input_tags=inputs
        )
