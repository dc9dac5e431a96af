"""The Screening section."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from scorelab.analyses.factors.factor_view import factor_exhibits
from scorelab.analyses.factors.long_list import (
    Line,
    all_validated,
    fitting_note,
    has_power,
    held_out_cases,
    lines_of,
    set_aside,
    strongest_first,
)
from scorelab.analyses.factors.long_list_tables import LONG_LIST, long_list
from scorelab.analyses.factors.screening_charts import before_and_after, lar_rar_map
from scorelab.analyses.factors.short_list import (
    SHORT_LIST,
    inputs_of,
    leak_findings,
    short_list_exhibits,
    suspected_leaks,
)
from scorelab.checks import sources
from scorelab.checks.analysis import Analysis, is_binary, never, viewed
from scorelab.checks.declared import Data, Discrimination
from scorelab.checks.findings import Finding
from scorelab.checks.formats import TEXT
from scorelab.checks.gini_or_c_index import measure_of
from scorelab.checks.judge import Judge
from scorelab.checks.levels import doubt, note
from scorelab.checks.section import Grid, KeyFigure, Part, Section
from scorelab.errors import counted, listed
from scorelab.models.screening import Screened
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec
from scorelab.spec.view import View

OPENED, _OUTPUTS = "One factor", "The model's outputs"
METHOD = (
    "Each factor is measured on the cases that have it, and turned so that its Gini is not negative. "
    "LAR and RAR are integrals over its ROC curve. The paper's rule (6) asks for Φ when LAR is below "
    "the least that a convex curve allows, for Ψ when RAR is, and rejects the factor when both are.",
    "That rule flags about half of all pure-noise factors. So healing is recommended only when its "
    "gain also holds in a five-fold cross-fit, by a one-sided paired DeLong test at half the "
    "significance level, with Benjamini and Hochberg's adjustment for the number of factors.",
    "The information value uses deciles, with gaps and each special code as bins of their own. "
    "Categories are coded by weight of evidence.",
)
_AMOUNT_METHOD = (
    "The outcome is an amount, so each factor is measured by the "
    "C index and RGA on the cases that have it, and "
    "turned so that its C index is not negative. Categories, gaps and special codes are ranked by their mean "
    "outcome in the other four of five folds.",
)


def _gain_findings(sample: Sample, healed: list[Screened]) -> Iterator[Finding]:
    if not (healed and held_out_cases(sample)):
        return
    checks = dict(zip((found.name for found in healed), all_validated(sample, healed), strict=True))
    if held := [name for name, check in checks.items() if check.as_used > check.as_is]:
        yield note(
            Discrimination.gain_held,
            f"On the validation rows, the gain held for {listed(held, 12)}.",
        )
    if lost := [name for name, check in checks.items() if check.as_used <= check.as_is]:
        yield doubt(
            Discrimination.gain_lost,
            f"On the validation rows, healing gained nothing for {listed(lost, 12)}.",
        )


def _binary_findings(sample: Sample, factors: list[Screened]) -> Iterator[Finding]:
    if sample.cases.clustered:
        text = (
            "The paper's rule takes each row for an obligor. The "
            "intervals and the check of each gain do not."
        )
        yield note(Data.rule_counts_rows, text)
    if informative := [found.name for found in factors if found.gaps_count]:
        yield doubt(
            Data.informative_gaps,
            (
                f"Gaps go with the outcome in {listed(informative)}. The "
                "Gini as used counts that; the plain one does not."
            ),
        )
    if healed := [found for found in factors if found.fold]:
        yield note(
            Discrimination.healings,
            f"Healing is recommended for {listed((f.name for f in healed), 12)}.",
        )
    yield from _gain_findings(sample, healed)
    if unproven := [f.name for f in factors if f.paper_verdict in ("phi", "psi") and not f.fold]:
        yield note(
            Discrimination.unproven_healings,
            f"The paper's rule would also heal {listed(unproven)}, but that gain is unproven.",
        )


def figures_grid(sample: Sample, spec: Spec, name: str) -> Grid:
    """Its line of the long list, less what is blank."""
    line = long_list("", [lines_of(sample, spec)[name]], sample, spec)
    blank = (
        column
        for column, cell in zip(line.columns, line.rows[0], strict=True)
        if cell in (None, "")
    )
    return replace(line, caption="").without(
        "Factor",
        "Bad rate profile",
        "Outcome profile",
        "Reason",
        "LAR",
        "RAR",
        "Paper's rule",
        *blank,
    )


def _parts(
    sample: Sample, spec: Spec, inputs: list[Line], outputs: list[Line], view: View
) -> Iterator[Part]:
    yield Part(LONG_LIST, lambda: [long_list(LONG_LIST, inputs, sample, spec)])
    if (name := view.opened_factor) and name in lines_of(sample, spec):
        yield Part(
            OPENED, lambda: [figures_grid(sample, spec, name), *factor_exhibits(sample, spec, name)]
        )
    yield Part(SHORT_LIST, partial(short_list_exhibits, sample, spec))
    if sample.binary:
        yield Part(
            "LAR–RAR map", lambda: [lar_rar_map([f for f in inputs if isinstance(f, Screened)])]
        )
    if outputs and outputs != inputs:
        yield Part(_OUTPUTS, lambda: [long_list(_OUTPUTS, outputs, sample, spec)])
    if aside := set_aside(sample):
        yield Part(
            "Set aside",
            lambda: [Grid("Set aside", {"Column": TEXT, "Reason": TEXT}, list(aside.items()))],
        )


def screening_section(sample: Sample, spec: Spec, _: Judge, view: View) -> Section:
    lines, inputs = lines_of(sample, spec), inputs_of(sample, spec)
    outputs = strongest_first(line for line in lines.values() if line not in inputs)
    inputs, leaks = inputs or outputs, suspected_leaks(sample, spec)
    strong, best = (
        sum(has_power(line, spec) for line in inputs),
        min(inputs, key=lambda line: line.name in leaks),
    )
    binary = [line for line in inputs if isinstance(line, Screened)]
    healed = sum(bool(found.fold) for found in binary)
    flagged = sum(found.paper_verdict in ("phi", "psi") for found in binary)
    figures = [
        KeyFigure(
            "Factors screened",
            f"{len(inputs):,}",
            f"{counted(len(set_aside(sample)), 'column')} set aside",
        ),
        *[KeyFigure("Healing recommended", str(healed), f"Pomazanov's rule flags {flagged}")]
        * sample.binary,
        KeyFigure(
            f"Highest {'Gini as used' if sample.binary else 'C index'}",
            measure_of(sample)[1](best.whole_gini),
            best.name + ", leaks apart" * (best is not inputs[0]),
        ),
    ]
    findings = [
        *leak_findings(sample, spec),
        *(_binary_findings(sample, binary) if binary else ()),
    ]
    return Section(
        "Screening",
        f"Of {counted(len(inputs), 'factor')}, {strong} rank{'s' * (strong == 1)} the outcome clearly"
        + f", and {healed} gain{'s' * (healed == 1)} from healing" * sample.binary
        + ".",
        figures,
        before_and_after(binary),
        [*findings, *fitting_note(sample)],
        list(_parts(sample, spec, inputs, outputs, view)),
        METHOD if sample.binary else _AMOUNT_METHOD,
        (sources.POMAZANOV if sample.binary else sources.AGOSTO,),
        columns=list(lines),
    )


SCREENING = Analysis(
    "screening",
    "Screening",
    "Factors and models",
    viewed(screening_section),
    applies=lambda spec: is_binary(spec) or spec.roles.kind == "amount",
    judges=never,
    in_pack=lambda spec: not spec.roles.scores,
    own_settings=("short_list", "accepted_factors"),
)
