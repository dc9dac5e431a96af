"""One factor by itself: its bins, and how it behaves in each period and segment."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress

import numpy as np

from scorelab.analyses.factors.long_list import (
    as_used,
    coding_of,
    factor_cases,
    gini_of,
    held_out_cases,
    lines_of,
)
from scorelab.charts import theme
from scorelab.charts.spec import Axis, Bars, Histogram, Plot
from scorelab.checks.formats import COUNT, PERCENT, RATE, TEXT, THREE
from scorelab.checks.gini_or_c_index import measure_of
from scorelab.checks.groups import groupings
from scorelab.checks.section import Exhibit, Grid
from scorelab.models.factors import Factor, factor_of
from scorelab.models.screening import gap_groups
from scorelab.models.woe import binning_of, bins_of, weights_of_evidence
from scorelab.reading.numbers import number_text
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec
from scorelab.stats.cases import Cases
from scorelab.stats.inputs import Array
from scorelab.stats.stability import psi_terms

_MOST_CATEGORIES, _FEW_VALUES = 20, 10
_BARS, _TAIL, _WIDEST = 30, 0.01, 1e300


def _binner(factor: Factor) -> tuple[list[str], Callable[[Factor], Array]]:
    """The bins' names, and each case's bin. Each special code, and the plain gaps, are bins too."""
    edges, size = binning_of(factor)
    if edges is None:
        labels, sizes = (
            factor.categories or [],
            np.bincount(bins_of(factor.values, None, size), minlength=size),
        )
        shown = np.sort(np.argsort(-sizes[:-1], kind="stable")[:_MOST_CATEGORIES])
        names, place = [*(labels[at] for at in shown), "Other"], np.full(size, len(shown))
        place[shown] = np.arange(len(shown))
    else:
        levels, place = np.unique(factor.values[~np.isnan(factor.values)]), np.arange(size)
        first = np.searchsorted(levels, [-np.inf, *edges])
        ends = zip(levels[first], levels[np.append(first[1:], 0) - 1], strict=True)
        names = [f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}" for low, high in ends]
    codes = [code for code, _ in gap_groups(factor) if code is not None]
    names += [*(f"Code {number_text(code)}" for code in codes), "Missing"]
    place[-1] = len(names) - 1

    def places(other: Factor) -> Array:
        found = place[bins_of(other.values, edges, size)]
        for at, code in enumerate(codes, len(names) - 1 - len(codes)):
            found[other.codes == code] = at
        return found

    return names, places


def _histogram(factor: Factor, cases: Cases) -> Plot | None:
    """Bins of one width. Few values, and categories, have a bar each instead."""
    known = np.isfinite(factor.values)
    values = factor.values[known]
    if factor.categories is not None or len(np.unique(values)) <= _FEW_VALUES:
        return None
    low, high = np.quantile(values, [_TAIL, 1 - _TAIL], method="nearest")
    if not 0 < high / 2 - low / 2 < _WIDEST:
        return None
    # Whole numbers need whole widths, or the bars would rise and fall with their number.
    is_whole = not (values % 1).any()
    width = np.ceil((high - low) / _BARS) if is_whole else (high - low) / _BARS
    bars = ((values.clip(low, high) - low) // width).astype(int).clip(0, _BARS - (not is_whole))
    middles = low + width * (np.arange(bars.max() + 1) + 0.5) - 0.5 * is_whole
    parts = {"Cases": (np.ones(len(values), bool), theme.GUIDE)}
    if cases.outcome.dtype == bool:
        parts = {
            "Goods": (~cases.outcome[known], theme.GOOD),
            "Bads": (cases.outcome[known], theme.BAD),
        }
    series = []
    for name, (rows, colour) in parts.items():
        sizes = np.bincount(bars[rows], cases.full_mass[known][rows], len(middles))
        series.append(Histogram(name, middles, sizes / (sizes.sum() or 1), colour))
    caption = (
        f"Of the cases with a value. The outer bars also hold the {_TAIL:.0%} beyond each end."
    )
    return Plot(
        "Distribution", Axis(factor.name), Axis("Share", percent=True), series, caption=caption
    )


def _bin_exhibits(names: list[str], place: Array, sample: Sample) -> list[Exhibit]:
    cases = sample.cases
    mass = cases.full_mass
    counts, sizes, sums = (
        np.bincount(place, each, len(names)) for each in (None, mass, mass * cases.outcome)
    )
    used = counts > 0
    labels, counts, sizes, sums = (
        tuple(compress(names, used)),
        counts[used],
        sizes[used],
        sums[used],
    )
    shares, rates, at = sizes / sizes.sum(), sums / sizes, np.arange(len(labels))
    title, form = ("Bad rate", RATE) if sample.binary else ("Mean outcome", THREE)
    columns, cells = (
        {"Bin": TEXT, "Cases": COUNT, "Share": PERCENT, title: form},
        [labels, counts, shares, rates],
    )
    if sample.binary:
        columns["WoE"] = THREE
        cells.append(weights_of_evidence(sums, (sizes - sums).clip(0)))
    bins = Axis("", labels=labels)
    return [
        Plot(
            "Distribution",
            bins,
            Axis("Share of cases", percent=True),
            [Bars("Share", at, shares, theme.GUIDE, False)],
        ),
        Plot(
            f"{title} by bin",
            bins,
            Axis(title, percent=sample.binary),
            [Bars(title, at, rates, theme.BLUE, False)],
        ),
        Grid(
            "Bins",
            columns,
            list(zip(*cells, strict=True)),
            "A higher WoE is safer." * sample.binary,
        ),
    ]


def factor_exhibits(sample: Sample, spec: Spec, name: str) -> list[Exhibit]:
    line, fitting = as_used(sample, spec, lines_of(sample, spec)[name]), factor_cases(sample)
    names, places = _binner(factor_of(fitting, name))
    fitted_places = places(factor_of(fitting, name))
    reference = np.bincount(fitted_places, fitting.cases.mass, len(names))
    exhibits, now = _bin_exhibits(names, fitted_places, fitting), held_out_cases(sample) or fitting
    exhibits[0] = _histogram(factor_of(fitting, name), fitting.cases) or exhibits[0]
    factor, measure = factor_of(now, name), "Gini" if sample.binary else "C index"
    coded, place = coding_of(sample, line)(factor), places(factor)
    for noun, groups in groupings(now, spec.period).items():
        rows = []
        for at, label in enumerate(groups.names):
            cases = now.cases.take(chosen := groups.place == at)
            psi = psi_terms(reference, np.bincount(place[chosen], cases.mass, len(names))).sum()
            rows.append((label, cases.size, gini_of(coded[chosen], cases), psi))
        caption = (
            f"The {measure} is of the factor as used, with its gaps. The PSI is against "
            f"the {'whole' if now is fitting else 'development'} sample."
        )
        columns = {
            noun.capitalize(): TEXT,
            "Cases": COUNT,
            measure: measure_of(sample)[1],
            "PSI": THREE,
        }
        exhibits.append(Grid(f"By {noun}", columns, rows, caption))
    return exhibits
