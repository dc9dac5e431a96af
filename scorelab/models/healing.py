"""`scorelab.Healing`: ΦΨ healing as a scikit-learn transformer that needs no scikit-learn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scorelab import stored
from scorelab.choices import check_choice
from scorelab.errors import InputError, quoted
from scorelab.models.estimator import Transformer, as_frame, special_codes
from scorelab.models.factors import Factor
from scorelab.models.healed_factor import HealedFactor, fit_healed_factor
from scorelab.models.screening import screen
from scorelab.models.sql import checked_dialect, expression
from scorelab.reading.special import codes_among
from scorelab.stats.cases import Cases, checked_cases
from scorelab.stats.inputs import Array, as_numbers, bad_flags

Choice = Literal["auto", "keep", "phi", "psi"]
_KIND, _FORMAT = "healing", 1


@dataclass(frozen=True)
class _Saved:
    factors: tuple[HealedFactor, ...]


def _numbers(column: pd.Series) -> Array:
    column = column.infer_objects()
    if isinstance(column.dtype, pd.CategoricalDtype) or pd.api.types.is_string_dtype(column):
        raise InputError(f"Healing needs numbers, but {quoted(column.name)} holds categories.")
    return as_numbers(column, quoted(column.name)).astype(float)


def with_every_code(healing: HealedFactor, codes: Sequence[float]) -> HealedFactor:
    """A declared code that fitting never met is treated as a gap."""
    placed = dict.fromkeys(map(float, codes), healing.missing) | dict(healing.special)
    return replace(healing, special=tuple(placed.items()))


class Healing(Transformer):
    """Turn factors into uniform scores from 0 (riskiest) to 1, folding those that need it.

    Parameters
    ----------
    transformation
        ``"auto"`` heals a factor only if rule (6) asks for it and the gain holds out of fold.
        ``"phi"`` and ``"psi"`` force a fold, and ``"keep"`` only normalises.
    parameter
        φ or ψ for a forced fold. The default is the optimum.
    bad
        The bad label, as in `tally`.
    special
        Codes that, like gaps, get the score whose bad rate they share.
    fine
        Keep a table within 0.0003 of every quantile, which can take hundreds of rows. The default
        table gives SQL with at most 60 branches.

    Attributes
    ----------
    factors_
        After fitting, one entry a column, with its ``transformation``, ``parameter``,
        ``higher_is`` and ``deciles()``.
    """

    factors_: tuple[HealedFactor, ...]
    # Class defaults, since a healing pickled by an earlier release lacks them.
    fine = False
    _named: bool | None = None

    def __init__(
        self,
        transformation: Choice = "auto",
        *,
        parameter: float | None = None,
        bad: object = None,
        special: Sequence[float] = (),
        confidence_level: float = 0.95,
        seed: int = 0,
        fine: bool = False,
    ) -> None:
        self.transformation = transformation
        self.parameter = parameter
        self.bad = bad
        self.special = special
        self.confidence_level = confidence_level
        self.seed = seed
        self.fine = fine

    def _factor(self, name: str, raw: Array, cases: Cases) -> Factor:
        codes = codes_among(raw, special_codes(self.special))
        factor = Factor(name, np.where(np.isnan(codes), raw, np.nan), codes=codes)
        if len(np.unique(cases.outcome[~np.isnan(factor.values)])) < 2:
            raise InputError(f"{quoted(name)} needs both bads and goods among its values.")
        return factor

    def fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit each column of `X`, which may also be one column, against the outcome `y`."""
        check_choice(self.transformation, Choice, "transformation")
        if self.parameter is not None and self.transformation not in ("phi", "psi"):
            raise InputError('A parameter needs transformation="phi" or "psi".')
        if y is None:
            raise InputError("Healing requires y to be passed, but the target y is None.")
        frame = as_frame(X)
        if not frame.shape[1]:
            raise InputError("The data has no column.")
        encode = partial(bad_flags, bad=self.bad)
        cases, (rows,), _ = checked_cases(
            y, {"X": np.arange(len(frame))}, encode, weight=sample_weight
        )
        factors = [
            self._factor(str(name), _numbers(column)[rows], cases) for name, column in frame.items()
        ]
        if self.transformation == "auto":
            chosen = [
                found.fold or "keep"
                for found in screen(factors, cases, self.confidence_level, self.seed)
            ]
        else:
            chosen = [self.transformation] * len(factors)
        self.factors_ = tuple(
            with_every_code(
                fit_healed_factor(factor, cases, transformation, self.parameter, fine=self.fine),
                special_codes(self.special),
            )
            for factor, transformation in zip(factors, chosen, strict=True)
        )
        self._named = hasattr(X, "columns") and all(isinstance(name, str) for name in X.columns)
        return self

    @property
    def n_features_in_(self) -> int:
        return len(self.factors_)

    @property
    def feature_names_in_(self) -> Array:
        names = [factor.name for factor in self.factors_]
        if not (
            names != [f"x{at}" for at in range(len(names))] if self._named is None else self._named
        ):
            raise AttributeError("This healing was fitted on columns without names.")
        return np.array(names, object)

    def _fitted(self) -> tuple[HealedFactor, ...]:
        if not hasattr(self, "factors_"):
            raise self._not_fitted()
        return self.factors_

    def transform(self, X: Any) -> Any:
        """The scores, in the form of `X`. A frame's columns are found by name, an array's by position."""
        factors = self._fitted()
        names = [factor.name for factor in factors]
        frame = self._own_columns(X, names, names)
        columns = {f.name: f.of_values(_numbers(frame[f.name])) for f in factors}
        result = pd.DataFrame(columns, frame.index)
        if (output := self._output()) != "default":
            return result if output == "pandas" else import_module("polars").from_pandas(result)
        if isinstance(X, pd.Series):
            return result.iloc[:, 0]
        return result if hasattr(X, "columns") else result.to_numpy().reshape(np.asarray(X).shape)

    def fit_transform(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Any:
        return self.fit(X, y, sample_weight).transform(X)

    def to_sql(self, dialect: str | None = None) -> dict[str, str]:
        """An SQL expression for each column.

        Parameters
        ----------
        dialect
            ``"duckdb"``, ``"postgres"``, ``"spark"``, ``"bigquery"``, ``"snowflake"``, ``"tsql"``,
            ``"oracle"``, ``"mysql"`` or ``"sqlite"``. The default is standard SQL, whose quoted
            names Spark, BigQuery and MySQL would take for text.
        """
        dialect = checked_dialect(dialect)
        return {factor.name: expression(factor, dialect) for factor in self._fitted()}

    def to_json(self) -> str:
        return stored.dumps(_KIND, _FORMAT, _Saved(self._fitted()))

    @classmethod
    def from_json(cls, text: str | bytes) -> Healing:
        return fitted_healing(stored.loads(text, _KIND, _FORMAT, _Saved).factors)

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> Array:
        names = [factor.name for factor in self._fitted()]
        if input_features is not None and len(input_features) != len(names):
            raise InputError(
                f"input_features should have length equal to the healing's {len(names)} columns."
            )
        return np.array(names if input_features is None else input_features, object)


def fitted_healing(factors: Sequence[HealedFactor]) -> Healing:
    healing = Healing()
    healing.factors_ = tuple(factors)
    return healing
