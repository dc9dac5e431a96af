"""scikit-learn's contracts, met without importing it unless it calls."""

from __future__ import annotations

import copy
import inspect
import sys
from collections.abc import Collection, Iterable, Mapping
from types import MappingProxyType
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from scorelab.choices import check_choice
from scorelab.errors import InputError, listed
from scorelab.stats.inputs import as_numbers


def as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.Series):
        return data.to_frame("x0" if data.name is None else data.name)
    if hasattr(data, "columns"):
        return (
            data
            if isinstance(data, pd.DataFrame)
            else pd.DataFrame({name: data[name] for name in data.columns})
        )
    if hasattr(data, "toarray"):
        raise InputError("A sparse matrix cannot be used. Pass a dense one.")
    is_plain = isinstance(data, list | tuple | dict | np.ndarray) or not hasattr(data, "__array__")
    frame = pd.DataFrame(data if is_plain else np.asarray(data))
    return frame.add_prefix("x")


class Estimator:
    """A subclass keeps its arguments under their own names, and says which columns it was fitted on."""

    # A class default, since an object pickled by an earlier release lacks it.
    _weights_alias: bool | str | None = True

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> Self:
        if unknown := params.keys() - self.get_params().keys():
            raise InputError(f"{type(self).__name__} has no parameter {listed(unknown)}.")
        vars(self).update(params)
        return self

    def __repr__(self) -> str:
        usual = inspect.signature(type(self)).parameters
        given = (
            f"{k}={v!r}" for k, v in self.get_params().items() if repr(v) != repr(usual[k].default)
        )
        return f"{type(self).__name__}({', '.join(given)})"

    def set_fit_request(self, *, sample_weight: bool | str | None = True) -> Self:
        """Whether, or under what name, routed weights reach `fit`. They do unless this says otherwise."""
        self._weights_alias = sample_weight
        return self

    def get_metadata_routing(self) -> Any:
        from sklearn.utils.metadata_routing import MetadataRequest

        request = MetadataRequest(owner=type(self).__name__)
        request.fit.add_request(param="sample_weight", alias=self._weights_alias)
        return request

    def __sklearn_clone__(self) -> Self:
        twin = type(self)(**copy.deepcopy(self.get_params()))
        spec = vars(self).keys() & {"_sklearn_output_config", "_weights_alias"}
        vars(twin).update({name: getattr(self, name) for name in spec})
        return twin

    def _not_fitted(self) -> InputError:
        """Callers may catch scikit-learn's error, or ours."""
        theirs = sys.modules.get("sklearn.exceptions")
        bases = (theirs.NotFittedError,) if theirs else (AttributeError,)
        kind = type("NotFittedError", (InputError, *bases), {})
        return kind(f"This {type(self).__name__.lower()} is not fitted yet.")

    def _own_columns(self, X: Any, names: list[str], needed: Collection[str]) -> pd.DataFrame:
        """A frame's columns are found by name, and an array's by their position among `names`."""
        frame = as_frame(X).rename(columns=str)
        unnamed = names == [f"x{at}" for at in range(len(names))] and not set(names) <= set(frame)
        if unnamed or not hasattr(X, "columns"):
            if frame.shape[1] != len(names):
                raise InputError(
                    f"X has {frame.shape[1]} features, but {type(self).__name__} is "
                    f"expecting {len(names)} features as input."
                )
            frame.columns = names
        if absent := [name for name in needed if name not in frame]:
            raise InputError(f"The data has no column named {listed(absent)}.")
        if twice := [name for name in needed if list(frame).count(name) > 1]:
            raise InputError(f"The data has several columns named {listed(twice)}.")
        return frame


def special_codes(special: Any) -> list[float]:
    codes = list(special) if isinstance(special, Iterable) else [special]
    if not np.isfinite(as_numbers(codes, "special")).all():
        raise InputError("Special codes must be finite numbers.")
    return codes


class Transformer(Estimator):
    _sklearn_output_config: Mapping[str, str] = MappingProxyType({})

    def set_output(self, *, transform: str | None = None) -> Self:
        """Make `transform` give a "pandas" or a "polars" frame; "default" gives the form of its input."""
        if transform is not None:
            check_choice(transform, Literal["default", "pandas", "polars"], "transform")
            self._sklearn_output_config = {"transform": transform}
        return self

    def _output(self) -> str:
        sklearn = sys.modules.get("sklearn")
        usual = sklearn.get_config()["transform_output"] if sklearn else "default"
        return self._sklearn_output_config.get("transform", usual)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        return Tags(
            None, TargetTags(required=True), TransformerTags(), input_tags=InputTags(allow_nan=True)
        )
