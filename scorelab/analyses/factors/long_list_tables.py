"""The long list as a table, and the reason for each verdict."""

from __future__ import annotations

import math
from collections.abc import Sequence

from scorelab.analyses.factors.long_list import (
    Line,
    all_validated,
    held_out_cases,
    ranks_by_its_values,
)
from scorelab.analyses.factors.screening_charts import VERDICTS
from scorelab.analyses.factors.short_list import suspected_leaks, verdict_of
from scorelab.checks.formats import (
    FOUR,
    PERCENT,
    PROFILE,
    TEXT,
    THREE,
    TWO,
    Cell,
    Format,
    p_is,
    share,
)
from scorelab.checks.section import Grid
from scorelab.checks.shared_results import gini_interval
from scorelab.models.amount_screening import AmountScreened
from scorelab.models.screening import Screened
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec

LONG_LIST = "Long list"
Cells = dict[str, tuple[Format, Cell]]


def reason_for(found: Screened, spec: Spec) -> str:
    weak = "" if ranks_by_its_values(found, spec) else "; no clear power"
    if found.gaps_count:
        weak = f"; its gaps or codes carry {'its' if weak else 'more'} signal"
    if found.paper_verdict is None:
        return f"Categories, coded by WoE{weak}"
    if found.paper_verdict == "keep":
        return f"Pomazanov's rule finds no dent{weak}"
    if found.paper_verdict == "reject":
        return f"Dents at both ends{'' if found.verdict == 'reject' else ', but within the noise'}{weak}"
    dent = "Both ends are risky" if found.paper_verdict == "psi" else "The middle is risky"
    if math.isnan(found.p_value):
        return f"A dent, but too few cases to check the gain{weak}"
    if found.fold:
        return f"{dent}, and the gain holds ({p_is(found.p_value)})"
    return f"A dent, but the gain does not hold ({p_is(found.p_value)}){weak}"


def _if_any(value: float) -> float | None:
    return None if math.isnan(value) else value


def _binary_cells(found: Screened, spec: Spec) -> Cells:
    order, (low, high) = found.second_order, gini_interval(found.area, spec.policy.confidence_level)
    return {
        "Bad rate profile": (PROFILE, found.profile),
        "Gini as used": (PERCENT, found.whole_gini),
        "Gini": (PERCENT, found.area.gini),
        "From": (PERCENT, low),
        "To": (PERCENT, high),
        "Verdict": (TEXT, verdict_of(found, spec, ())),
        "IV": (THREE, found.information_value),
        "Missing": (PERCENT, found.share_missing),
        "Reason": (TEXT, reason_for(found, spec)),
        "Healed Gini": (PERCENT, _if_any(found.healed_gini)),
        "Out of fold": (PERCENT, _if_any(found.out_of_fold_gini)),
        "Parameter": (THREE, _if_any(found.parameter)),
        "Higher is": (TEXT, found.higher_is),
        "Shape": (TWO, _if_any(found.shape)),
        "LAR": (PERCENT, order.lar if order else None),
        "RAR": (PERCENT, order.rar if order else None),
        "Paper's rule": (TEXT, VERDICTS.get(found.paper_verdict or "")),
    }


def _amount_cells(found: AmountScreened, spec: Spec) -> Cells:
    low, high = found.result.confidence_interval(spec.policy.confidence_level, method="logit")
    reason = "" if found.higher_is else "Categories, coded by their means out of fold"
    return {
        "Outcome profile": (PROFILE, found.profile),
        "C as used": (THREE, found.whole_gini),
        "C index": (THREE, found.result.c_index),
        "From": (THREE, low),
        "To": (THREE, high),
        "Verdict": (TEXT, verdict_of(found, spec, ())),
        "Missing": (PERCENT, found.share_missing),
        "Reason": (TEXT, reason),
        "RGA": (THREE, _if_any(found.result.rga)),
        "Normalised RGA": (FOUR, _if_any(found.result.rga_normalised)),
        "Higher is": (TEXT, found.higher_is),
    }


def long_list(title: str, lines: Sequence[Line], sample: Sample, spec: Spec) -> Grid:
    leaks, rows = suspected_leaks(sample, spec), []
    for line, checked in zip(lines, all_validated(sample, lines), strict=True):
        cells = (
            _binary_cells(line, spec) if isinstance(line, Screened) else _amount_cells(line, spec)
        )
        if line.name in leaks:
            cells |= {"Verdict": (TEXT, "A leak?"), "Reason": (TEXT, leaks[line.name].capitalize())}
        if held_out_cases(sample):
            leading = dict(list(cells.items())[:5])
            cells = leading | {"Validation": (PERCENT, _if_any(checked.as_used))} | cells
        rows.append({"Factor": (TEXT, line.name)} | cells)
    caption = (
        "As used, a factor is healed if it should be, and measured on all cases with its gaps. "
        f"The next figure is as it stands, on the cases that have it, "
        f"with its {share(spec.policy.confidence_level)} interval. "
        "The profile runs from the lowest values to the "
        "highest, or from the riskiest categories to the safest."
    )
    columns = {name: form for name, (form, _) in rows[0].items()} if rows else {"Factor": TEXT}
    return Grid(title, columns, [[cell for _, cell in row.values()] for row in rows], caption)
