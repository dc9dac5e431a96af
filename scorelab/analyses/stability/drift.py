"""Which columns' drift counts against the model, and what is said of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from scorelab.analyses.stability.recalibration import recalibrated, recalibration_findings
from scorelab.analyses.stability.shifts import (
    FEWEST_CASES,
    Shift,
    movement_of,
    psi_by_period,
    shifts,
)
from scorelab.checks.check import WORST_FIRST, Check
from scorelab.checks.data_flaws import reading_findings
from scorelab.checks.declared import Stability
from scorelab.checks.evidence import Drift
from scorelab.checks.findings import Finding, coloured, problems, worst_first
from scorelab.checks.formats import THREE, TWO
from scorelab.checks.groups import groups_of
from scorelab.checks.judge import Judge
from scorelab.checks.levels import note, untested
from scorelab.checks.words import PAST
from scorelab.choices import Unit
from scorelab.errors import InputError, counted, in_prose, listed, quoted
from scorelab.models.factors import model_outputs
from scorelab.sample.sample import Sample
from scorelab.spec.roles import Roles, columns_in_use

MOST_NAMED_SHIFTS = 5
_ASK = "Name the model's inputs (--input or --no-inputs), and only they get lights for drift."


def _outputs(roles: Roles) -> set[str | None]:
    first = (score.column for score in roles.scores[:1])
    return {*first, roles.pd, roles.grade, roles.model_grade, roles.lgd_estimate}


def _is_unnamed(name: str | None, roles: Roles) -> bool:
    """Whether nobody has said if it is an input."""
    return not (roles.inputs or roles.no_inputs or name in model_outputs(roles))


def drifts_of(
    moved: Sequence[Shift], check: Check, sample: Sample, among: int, judge: Judge
) -> list[Drift]:
    """The model's outputs and its inputs count. Until the inputs are named, any column may be one."""
    roles = sample.roles
    counting = {*_outputs(roles), *roles.inputs}
    counting -= {roles.pd} if recalibrated(moved, sample, judge) else set()
    return [
        Drift(
            check=check,
            subject=shift.name,
            value=shift.psi,
            counts=shift.name in counting or _is_unnamed(shift.name, roles),
            at_worst="red" if shift.name in counting else "amber",
            p_value=shift.p_value,
            bins=shift.used_bins,
            noise=sum(1 / size for size in shift.sizes),
            among=among,
            beyond=bool(shift.beyond),
        )
        for shift in moved
    ]


def _with_companions(
    found: Finding, drifts: Sequence[Drift], roles: Roles, judge: Judge
) -> Finding:
    """Where the model's own output has moved, whatever moved with it is the same problem."""
    moved = [each for each in drifts if each.counts and judge.of_drift(each).outcome == "fails"]
    names = [str(each.subject) for each in sorted(moved, key=lambda each: -each.value)]
    kind = "inputs" if roles.inputs else "other columns"
    if inputs := [name for name in names if name not in _outputs(roles)]:
        beside = f" Of the {kind}, {in_prose(inputs)} moved with it."
    elif any(each.counts and each.subject not in _outputs(roles) for each in drifts):
        # The PD and the grade are other columns too, and mostly move with the score.
        lead = "None" if roles.inputs else "Apart from the model's outputs, none"
        beside = f" {lead} of the {kind} has moved clearly with it."
    else:
        beside = ""
    return replace(
        found,
        text=found.text + beside,
        plain=found.plain and found.plain + beside,
        columns=tuple(dict.fromkeys([str(found.about[0]), *names])),
    )


def shift_findings(shifted: list[Shift], sample: Sample, judge: Judge) -> dict[str, Finding]:
    """One for every column, by its name."""
    roles, scores = sample.roles, [score.column for score in sample.roles.scores]
    drifts = drifts_of(shifted, Stability.psi, sample, len(shifted), judge)
    failing = (each.subject for each in drifts if judge.of_drift(each).outcome == "fails")
    leader = next((name for name in failing if name in _outputs(roles)), None)

    def finding(shift: Shift, drift: Drift) -> Finding:
        name, psi = shift.name, f"(PSI {THREE(shift.psi)})"
        moved = f"The distribution of {name if name in scores else quoted(name)} has moved since development"
        beyond = f"; {shift.beyond:.0%} of its values lie beyond the development range" * bool(
            shift.beyond
        )
        holds = f"The distribution of {name} has not moved clearly since development {psi}"
        plain = f"{moved}, with a PSI of {TWO(shift.psi)}{beyond}"
        found = judge.drift(drift, f"{moved} {psi}{beyond}", holds + beyond, plain)
        if found.is_problem and name == leader:
            return _with_companions(found, drifts, roles, judge)
        if found.is_problem and name not in columns_in_use(roles):
            doubts = (
                each
                for each in coloured(reading_findings(sample.table, {name}))
                if each.subject == name
            )
            if doubted := next(doubts, None):
                return replace(found, text=f"{found.text} {doubted.text}", plain="")
        return found

    return {shift.name: finding(shift, drift) for shift, drift in zip(shifted, drifts, strict=True)}


def _as_one(findings: Sequence[Finding], text: str) -> Finding:
    moved = tuple(str(found.subject) for found in problems(findings))
    return replace(
        findings[0], id=Stability.psi_others.id, subject=None, text=text, plain="", columns=moved
    )


def told_shifts(findings: dict[str, Finding], roles: Roles) -> Iterator[Finding]:
    """The scores' and the worst columns' own findings, and one for the rest."""
    own = {score.column for score in roles.scores}
    yield from (found for name, found in findings.items() if name in own)
    others = [f for name, f in findings.items() if name not in own and f.counts]
    moved = problems(others := worst_first(sorted(others, key=lambda found: -found.value)))
    unnamed = [found for found in moved if _is_unnamed(found.subject, roles)]
    named = [found for found in moved if found not in unnamed]
    # The model's own columns are few, so the two kinds never both overflow.
    yield from named[:MOST_NAMED_SHIFTS]
    if more := named[MOST_NAMED_SHIFTS:]:
        stated = f"The distributions of {in_prose(f.subject for f in more)} have moved too"
        yield _as_one(more, f"{stated}, with a PSI of up to {TWO(more[0].value)}.")
    elif len(unnamed) == 1:
        plain = unnamed[0].plain and f"{unnamed[0].plain} Is it an input of the model?"
        yield replace(unnamed[0], text=f"{unnamed[0].text} {_ASK}", plain=plain)
    elif unnamed:
        stated = f"The distributions of {in_prose(f.subject for f in unnamed)} have moved since development"
        peak = f"with a PSI of up to {TWO(unnamed[0].value)}"
        found = _as_one(unnamed, f"{stated} (PSI up to {THREE(unnamed[0].value)}). {_ASK}")
        yield replace(found, plain=f"{stated}, {peak}. Which of them are inputs of the model?")
    elif others and not moved:
        stated = f"No other column's distribution has moved clearly, of {len(others):,} compared"
        unclear = ", but the samples are too small to show it" * others[0].inconclusive
        yield _as_one(others, f"{stated}{unclear}.")


def _asks_for_inputs(sample: Sample, unit: Unit, judge: Judge) -> bool:
    """Whether the comparison with development has raised the one problem of the unnamed columns."""
    whole = shift_findings(shifts(sample, unit), sample, judge)
    return any(_is_unnamed(found.subject, sample.roles) for found in problems(whole.values()))


def _drifts_by_period(
    sample: Sample, unit: Unit, judge: Judge, is_asked: bool
) -> dict[str, list[Drift]]:
    """The last period is judged as a whole sample is, so that one PSI has one light."""
    by_period, roles = psi_by_period(sample, unit), sample.roles
    found, newest = {}, movement_of(sample, unit).newest if by_period else {}
    for at, (period, moved) in enumerate((by_period | newest).items(), 1):
        among = len(moved) * (1 if at >= len(by_period) else len(by_period))
        found[period] = [
            replace(each, excuse=PAST * (period in movement_of(sample, unit).past))
            for each in drifts_of(moved, Stability.psi_periods, sample, among, judge)
            if each.counts and not (is_asked and _is_unnamed(each.subject, roles))
        ]
    return found


def period_findings(sample: Sample, unit: Unit, judge: Judge) -> Iterator[Finding]:
    periods = list(psi_by_period(sample, unit))
    is_asked = bool(periods) and _asks_for_inputs(sample, unit, judge)
    by_period, roles = _drifts_by_period(sample, unit, judge, is_asked), sample.roles
    ruled = [
        (judge.of_drift(each).level, period, each)
        for period, drifts in by_period.items()
        for each in drifts
    ]
    if not ruled:
        if not roles.split and (roles.monitoring or groups_of(sample, unit).names[1:]):
            yield untested(
                Stability.psi_periods, f"Fewer than two {unit}s have enough cases to be compared."
            )
        return
    # A period too small to tell does not unsettle the rest, unless it is the last.
    last = periods[-1]
    ruled.sort(key=lambda cell: (WORST_FIRST.index(cell[0]), -cell[2].value))
    wrong = [cell for cell in ruled if cell[0] in ("red", "amber")]
    wrong.sort(key=lambda cell: (cell[2].at_worst != "red", bool(cell[2].excuse)))
    ruled = [cell for cell in ruled if cell[1] in periods]
    of_last = [cell for cell in ruled if cell[1] == last and cell[2].subject in _outputs(roles)]
    _, period, drift = (wrong or (of_last if of_last and of_last[0][0] == "note" else ruled))[0]
    baseline, names = (
        movement_of(sample, unit).baseline,
        listed(dict.fromkeys(c[2].subject for c in wrong if c[2].at_worst == drift.at_worst)),
    )
    fails = (
        f"In some {unit}s, the distribution has moved since {baseline} for {names}; "
        f"most for {drift.subject} in {period} (PSI {THREE(drift.value)})"
    )
    whose = "an output of the model" + " or an input" * bool(roles.inputs)
    whose = whose if is_asked or roles.inputs or roles.no_inputs else "any column's distribution"
    holds = f"In no {unit} has {whose} moved clearly since {baseline}"
    peak = f"a PSI of {TWO(drift.value)} in {period}"
    plain = f"{quoted(drift.subject)} has moved since {baseline}, with {peak}"
    others = {each.subject for *_, each in wrong} - {drift.subject}
    if others and drift.subject not in _outputs(roles):
        plain += f", and so {'has' if len(others) == 1 else 'have'} {counted(len(others), 'other column')}"
    moved_in = {period if period in periods else last for _, period, _ in wrong}
    unclear = {period for level, period, _ in ruled if level == "note"}
    slices = tuple(name for name in periods if name in moved_in)
    cleared = tuple(name for name in periods if name not in moved_in | unclear and not is_asked)
    found = judge.drift(
        replace(drift, subject=None, slices=slices, cleared=cleared), fails, holds, plain
    )
    found = replace(found, columns=(str(drift.subject),) * found.is_problem)
    if found.is_problem and _is_unnamed(drift.subject, roles):
        found = replace(found, text=f"{found.text} {_ASK}")
    elif found.is_problem and drift.subject in _outputs(roles):
        found = _with_companions(found, by_period[period], roles, judge)
    yield found
    if not roles.split:
        yield from recalibration_findings(
            psi_by_period(sample, unit)[last], baseline, sample, judge
        )


def thin_period_notes(sample: Sample, unit: Unit) -> Iterator[Finding]:
    with suppress(InputError):  # the comparison with development says why it has no rows
        if thin := movement_of(sample, unit).thin:
            text = f"No PSI, with fewer than {FEWEST_CASES} cases: {listed(thin)}."
            yield note(Stability.thin_periods, text, slices=thin)
