"""Which factors to go on with: none that may leak, and no two that say the same."""

from __future__ import annotations

from collections.abc import Container
from itertools import pairwise

import numpy as np

from scorelab.analyses.factors.long_list import (
    Line,
    as_used,
    coding_of,
    factor_cases,
    has_power,
    lines_of,
    strongest_first,
)
from scorelab.analyses.factors.screening_charts import VERDICTS, correlation_plot
from scorelab.checks.counts import count_bads
from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding, offering
from scorelab.checks.formats import TEXT, TWO
from scorelab.checks.gini_or_c_index import measure_of
from scorelab.checks.levels import doubt, note
from scorelab.checks.section import Exhibit, Grid
from scorelab.checks.shared_results import per_sample
from scorelab.cores import shared_out
from scorelab.errors import Remedy, quoted
from scorelab.models.factors import factor_of, model_outputs
from scorelab.models.overlap import as_quantiles, rank_correlations, variance_inflation
from scorelab.models.preparation import Coding
from scorelab.models.screening import Screened
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec
from scorelab.stats.inputs import Array

SHORT_LIST = "Short list"
SHORT_LIST_SIZE, LONGEST_SHORT_LIST = 10, 25
_IMPLAUSIBLE, _STRONG, _FAR_AHEAD, _MOST_LEADERS = 0.8, 0.55, 0.25, 5
# To stand out says nothing among fewer factors than this.
_MANY_FACTORS = 15
_CERTAIN_SHARE, _FEWEST_CERTAIN, _NEARLY_ALL = 0.2, 20, 0.9
_NEAR_DUPLICATE, _CONSIDERED, _PROBED_ROWS = 0.9, 40, 50_000


def inputs_of(sample: Sample, spec: Spec) -> list[Line]:
    """The factors that are not the model's own output, strongest first."""
    outputs = model_outputs(sample.roles)
    return strongest_first(
        line for line in lines_of(sample, spec).values() if line.name not in outputs
    )


def suspicions(sample: Sample, spec: Spec) -> dict[str, str]:
    lines, found = inputs_of(sample, spec), {}
    ginis = [line.whole_gini for line in lines]
    leads = pairwise(ginis[: _MOST_LEADERS + 1])
    leaders = max(
        (
            at
            for at, (own, below) in enumerate(leads, 1)
            if own >= _STRONG and own - below >= _FAR_AHEAD
        ),
        default=0,
    )
    # Half the factors cannot all stand out.
    for line in lines[:leaders] if len(lines) >= max(2 * leaders, _MANY_FACTORS) else ():
        found[line.name] = "far stronger than the others"
    bads, cases = count_bads(factor_cases(sample)) if sample.binary else (0, 0)
    for line in lines:
        if line.whole_gini >= _IMPLAUSIBLE:
            found[line.name] = "stronger than is plausible"
        elif (
            isinstance(line, Screened)
            and bads < cases / 2
            and line.certain_share >= max(_CERTAIN_SHARE, _FEWEST_CERTAIN / bads)
        ):
            found[line.name] = f"certain of {line.certain_share:.0%} of the defaults"
        elif isinstance(line, Screened) and line.gaps_count and bads < cases / 2:
            rows = factor_cases(sample)
            lost, gaps = count_bads(rows, np.isnan(factor_of(rows, line.name).raw))
            if lost >= max(_CERTAIN_SHARE * bads, _FEWEST_CERTAIN, _NEARLY_ALL * gaps):
                found[line.name] = f"missing in {gaps:,} cases, of which {lost / gaps:.0%} are bad"
    return found


def suspected_leaks(sample: Sample, spec: Spec) -> dict[str, str]:
    """With the reason for each, until the user accepts it."""
    accepted = spec.accepted_factors
    return {name: why for name, why in suspicions(sample, spec).items() if name not in accepted}


@per_sample
def coded_values(sample: Sample, lines: tuple[Line, ...]) -> tuple[Array, Array | None]:
    """One row a factor, as it would be used, with the cases' weights. A large sample is thinned."""
    cases = factor_cases(sample)
    rows = np.arange(0, len(cases.rows), max(1, len(cases.rows) // _PROBED_ROWS))
    thinned = cases.subset(rows)

    def coding(line: Line) -> Coding:
        """A factor's quantiles need no more rows than its correlations do."""
        factor = factor_of(thinned, line.name)
        if (
            len(rows) < len(cases.rows)
            and isinstance(line, Screened)
            and line.higher_is
            and not (line.fold or len(line.gaps))
        ):
            sign = 1 if line.higher_is == "safer" else -1
            return lambda _: as_quantiles(sign * factor.values[None], thinned.cases.mass)[0]
        return coding_of(sample, line)

    coded = shared_out(
        lambda line: coding(line)(factor_of(thinned, line.name)), lines, len(cases.rows)
    )
    return np.array(coded), thinned.cases.mass


@per_sample
def _without_duplicates(sample: Sample, lines: tuple[Line, ...]) -> dict[str, list[str]]:
    if len(lines) < 2:
        return {line.name: [] for line in lines}
    alike = np.abs(rank_correlations(*coded_values(sample, lines))) >= _NEAR_DUPLICATE
    kept: dict[int, list[str]] = {}
    for at, line in enumerate(lines):
        if (twin := next((other for other in kept if alike[at, other]), None)) is not None:
            kept[twin].append(line.name)
        elif len(kept) < SHORT_LIST_SIZE:
            kept[at] = []
    return {lines[at].name: others for at, others in kept.items()}


@per_sample
def _stood_for(
    sample: Sample, chosen: tuple[Line, ...], others: tuple[Line, ...]
) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {line.name: [] for line in chosen}
    if chosen and others:
        alike = np.abs(rank_correlations(*coded_values(sample, chosen + others))) >= _NEAR_DUPLICATE
        for line, twins in zip(others, alike[len(chosen) :, : len(chosen)], strict=True):
            if twins.any():
                found[chosen[twins.argmax()].name].append(line.name)
    return found


def short_list(sample: Sample, spec: Spec) -> dict[str, list[str]]:
    """The user's, or else the strongest sound factors. Each has the near duplicates that it stands for."""
    if spec.short_list is not None:
        lines = lines_of(sample, spec)
        chosen = tuple(lines[name] for name in spec.short_list if name in lines)
        return _stood_for(
            sample, chosen, tuple(line for line in _sound(sample, spec) if line not in chosen)
        )
    return _without_duplicates(sample, _sound(sample, spec))


def _sound(sample: Sample, spec: Spec) -> tuple[Line, ...]:
    leaks = suspected_leaks(sample, spec)
    sound = [
        line
        for line in inputs_of(sample, spec)
        if line.name not in leaks
        and has_power(line, spec)
        and getattr(line, "verdict", "") != "reject"
    ]
    return tuple(sound[:_CONSIDERED])


def _accepted(leaks: dict[str, str], spec: Spec) -> list[Finding]:
    if not (names := [name for name in leaks if name in spec.accepted_factors]):
        return []
    told = "; ".join(f"{quoted(name)} is {leaks[name]}" for name in names)
    remedies = (
        Remedy(
            f"Suspect {name} again",
            "accepted_factors",
            tuple(n for n in spec.accepted_factors if n != name),
        )
        for name in names
    )
    return [offering(note(Data.accepted_leaks, f"Accepted as no leak, though {told}."), *remedies)]


def leak_findings(sample: Sample, spec: Spec, among: Container[str] | None = None) -> list[Finding]:
    every = {n: why for n, why in suspicions(sample, spec).items() if among is None or n in among}
    if not (
        leaks := {name: why for name, why in every.items() if name not in spec.accepted_factors}
    ):
        return _accepted(every, spec)
    told = "; ".join(
        f"{quoted(name)} is {why}" for name, why in list(leaks.items())[:_MOST_LEADERS]
    )
    more = f"; and {len(leaks) - _MOST_LEADERS} more" * (len(leaks) > _MOST_LEADERS)
    text = (
        f"A factor may leak the outcome: {told}{more}. If it was known when the "
        "case was scored, accept it (--accept); until then it is not suggested."
    )
    remedies = (
        Remedy(f"Accept {name}", "accepted_factors", (name,), adds=True)
        for name in list(leaks)[:_MOST_LEADERS]
    )
    return [offering(doubt(Data.leaking_factors, text), *remedies), *_accepted(every, spec)]


def verdict_of(line: Line, spec: Spec, leaks: Container[str]) -> str:
    verdict = getattr(line, "verdict", "keep")
    if line.name in leaks:
        return "A leak?"
    return VERDICTS[verdict] if verdict != "keep" or has_power(line, spec) else "No clear power"


def short_list_exhibits(sample: Sample, spec: Spec) -> list[Exhibit]:
    chosen, every = short_list(sample, spec), lines_of(sample, spec)
    lines, inflation = (
        tuple(as_used(sample, spec, every[name]) for name in chosen),
        np.full(len(chosen), np.nan),
    )
    charts: list[Exhibit] = []
    if len(lines) > 1:
        values, mass = coded_values(sample, lines)
        inflation = variance_inflation(
            values if sample.binary else as_quantiles(values, mass), mass
        )
        charts.append(correlation_plot(list(chosen), rank_correlations(values, mass)))
    leaks = suspected_leaks(sample, spec)
    measure = "Gini as used" if sample.binary else "C index"
    rows = [
        (
            line.name,
            verdict_of(line, spec, leaks) + (", as tuned" if line is not every[line.name] else ""),
            line.whole_gini,
            vif if len(lines) > 1 else None,
            ", ".join(chosen[line.name]),
        )
        for line, vif in zip(lines, inflation, strict=True)
    ]
    caption = (
        "VIF is measured on the healed, normalised values. A factor stands for those whose rank correlation "
        f"with it is {_NEAR_DUPLICATE} or more."
    )
    columns = {
        "Factor": TEXT,
        "Verdict": TEXT,
        measure: measure_of(sample)[1],
        "VIF": TWO,
        "Stands for": TEXT,
    }
    return [Grid(SHORT_LIST, columns, rows, caption if rows else "It holds no factor."), *charts]
