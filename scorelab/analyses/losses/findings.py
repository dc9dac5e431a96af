"""What the LGD back-tests say."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.special import stdtr

from scorelab.analyses.losses.figures import InitialGauc, LgdTests, Money, Pool
from scorelab.checks.check import Check
from scorelab.checks.counts import has_few_cases
from scorelab.checks.declared import Losses
from scorelab.checks.evidence import Skill, Test
from scorelab.checks.findings import Finding, problems, worst_first
from scorelab.checks.formats import PERCENT, THREE, money_words
from scorelab.checks.groups import Groups, latest_of, past_periods
from scorelab.checks.judge import Judge
from scorelab.checks.levels import note, untested
from scorelab.checks.onset import cases_at_fault, with_onset
from scorelab.checks.scales import LGD_GAP
from scorelab.checks.words import HISTORY, PAST, named_parts, too
from scorelab.errors import counted, listed, quoted
from scorelab.sample.drops import DEVELOPMENT, by_reason
from scorelab.sample.periods import MONTHS
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec
from scorelab.stats.backtests import decline_p
from scorelab.stats.inference import NO_SPREAD, adjusted_for_many
from scorelab.stats.inputs import Array
from scorelab.stats.means import MeanTest

_SMALL_POOL = 30


def _gap_finding(
    check: Check,
    found: MeanTest,
    stated: str,
    against: str,
    basis: str,
    column: str | None,
    judge: Judge,
    excuse: str = "",
) -> Finding:
    return judge.test(
        Test(
            check=check,
            subject=column,
            value=found.mean,
            p_value=float(judge.sided(LGD_GAP, found.p_value)),
            size=found.mean,
            std_error=found.std_error,
            excuse=excuse,
            basis=basis,
            named="two-sided t-test" if judge.both_sides(LGD_GAP) else "t-test",
            fails=f"{stated} is {too(found.mean)} {against}",
            holds=f"{stated} holds {against}",
            untested=f"{stated} cannot be tested {against}.",
        )
    )


def _as_history(tests: LgdTests, gap_of: Callable[[Array], MeanTest | None], judge: Judge) -> str:
    """If the latest twelve months show no gap that matters, and clearly differ from the earlier ones."""
    if (latest := latest_of(tests.sample)) is None:
        return ""
    earlier, lately = (gap_of(latest.groups.place == at) for at in (0, 1))
    if not (earlier and lately and judge.fault(LGD_GAP, lately.mean) < judge.smallest(LGD_GAP)):
        return ""
    error = math.hypot(earlier.std_error, lately.std_error)
    return HISTORY * (judge.of_p(decline_p(abs(earlier.mean - lately.mean), 0, error)) != "green")


def _gap_among(tests: LgdTests, among: Array | bool, rows: Array) -> MeanTest | None:
    return tests.pool("", chosen).test if (chosen := rows & among).any() else None


def gap_findings(
    tests: LgdTests, whole: Pool, column: str | None, judge: Judge
) -> Iterator[Finding]:
    """Of all the defaults, of their losses in money, and of both in the latest twelve months."""

    def by_count(
        check: Check, pool: Pool, defaults: int, when: str = "", excuse: str = ""
    ) -> Finding:
        stated = f"The mean estimated LGD of {PERCENT(pool.estimated)}{when}"
        against, basis = (
            f"against a realised {PERCENT(pool.realised)}",
            counted(defaults, "default"),
        )
        return _gap_finding(check, pool.test, stated, against, basis, column, judge, excuse)

    def by_exposure(check: Check, money: Money, when: str = "", excuse: str = "") -> Finding:
        stated = f"In money, the estimated loss of {money_words(money.estimated)}{when}"
        against = f"against {money_words(money.lost)} lost"
        basis = f"exposures that weigh like {counted(round(money.defaults), 'equal default')}"
        return _gap_finding(check, money.test, stated, against, basis, column, judge, excuse)

    def gap_in_money(rows: Array) -> MeanTest | None:
        return money.test if (money := tests.in_money(rows)) else None

    sample, excuse = tests.sample, _as_history(tests, partial(_gap_among, tests, True), judge)
    yield by_count(Losses.mean, whole, sample.cases.obligors, excuse=excuse)
    if money := tests.in_money():
        yield by_exposure(Losses.money, money, excuse=_as_history(tests, gap_in_money, judge))
    if latest := latest_of(sample):
        defaults, when = sample.cases.take(latest.cases).obligors, f" in {latest.words}"
        found = [by_count(Losses.latest, tests.pool("", latest.cases), defaults, when)]
        if money := tests.in_money(latest.cases):
            found += problems([by_exposure(Losses.latest, money, when)])
        yield worst_first(found)[0]


def ranking_findings(
    tests: LgdTests, initial: InitialGauc, spec: Spec, judge: Judge
) -> Iterator[Finding]:
    column = spec.roles.lgd_estimate
    if not tests.std_error > 0:
        text = "The generalised AUC has no test: the estimates do not vary enough, or rank without error."
        yield untested(Losses.gauc, text, column, tests.gauc)
        return
    yield judge.skill(
        Skill(
            check=Losses.gauc,
            subject=column,
            value=tests.gauc,
            interval=tests.gauc_interval(spec.policy.confidence_level),
            stated=f"LGD has a generalised AUC of {THREE(tests.gauc)}",
            form=THREE,
            direction="the estimate is a loss and not a recovery",
            chance=0.5,
            few_cases=has_few_cases(tests.sample),
            principal=False,
        )
    )
    if math.isnan(initial.value):
        return
    error, since = (
        math.hypot(tests.std_error, initial.std_error),
        f"from its initial {THREE(initial.value)}",
    )
    yield judge.test(
        Test(
            check=Losses.gauc_fall,
            subject=column,
            value=(fall := initial.value - tests.gauc),
            p_value=decline_p(initial.value, tests.gauc, error),
            size=2 * fall,
            std_error=2 * error,
            basis=counted(tests.sample.cases.obligors, "default"),
            named="two-sample" if initial.std_error else "ECB",
            fails=f"The generalised AUC of LGD has fallen {since}",
            plain="The LGD estimates rank losses less well than at development, with a "
            f"generalised AUC of {THREE(tests.gauc)} against {THREE(initial.value)}",
            holds=f"The generalised AUC of LGD has not fallen clearly {since}",
        )
    )


def loss_row_findings(losses: Sample) -> Iterator[Finding]:
    expected = DEVELOPMENT, *losses.exclusions
    if lost := {why: rows for why, rows in losses.row_count.dropped.items() if why not in expected}:
        yield note(Losses.left_out, f"Left out of the LGD tests: {by_reason(lost)}.")
    if losses.roles.weights_are == "exposure":
        yield note(
            Losses.unweighted,
            "The ECB's LGD tests count facilities, so the exposure weights are not used here.",
        )


def pools_finding(
    tests: LgdTests, noun: str, groups: Groups, column: str | None, judge: Judge
) -> Finding:
    """A few total losses have no spread, so a small pool takes the whole sample's if that is more."""
    pools = tests.by(groups)
    gaps, sizes = np.array(
        [(pool.test.mean, pool.test.degrees + 1 if pool.cases > 1 else 1) for pool in pools]
    ).T
    usual = tests.t_test.std_error * np.sqrt((tests.t_test.degrees + 1) / sizes)
    own = np.array([pool.test.std_error for pool in pools])
    errors = np.where((sizes < _SMALL_POOL) | ~(own > NO_SPREAD), np.fmax(own, usual), own)
    too_low = stdtr(
        np.maximum(sizes - 1, 1), -gaps / np.where(errors > NO_SPREAD, errors, math.nan)
    )
    p_values = adjusted_for_many(judge.sided(LGD_GAP, too_low))
    check = (
        Losses.periods if noun in MONTHS else Losses.segments if noun == "segment" else Losses.pools
    )
    found = judge.worst(check, [pool.name for pool in pools], p_values, gaps, errors)
    at, named, worst = found.at, list(found.named), pools[found.at]
    off, both = too(*gaps[found.told]), judge.both_sides(LGD_GAP)
    if check is Losses.periods:
        excuse = PAST * past_periods(tests.sample, groups).issuperset(named)
    else:
        excuse = _as_history(tests, partial(_gap_among, tests, found.failing[groups.place]), judge)
    figures = f"{PERCENT(worst.realised)} was lost against an estimated {PERCENT(worst.estimated)}"
    where = (
        f", where {figures}"
        if len(named) == 1
        else f", most in {quoted(worst.name)}, where {figures}"
    )
    return judge.test(
        Test(
            check=check,
            slices=found.named,
            cleared=found.cleared,
            subject=column,
            value=gaps[at],
            p_value=p_values[at],
            among=len(pools),
            size=gaps[at] if both else max(gaps[at], 0),
            own_error=errors[at],
            excuse=excuse,
            adjusted_for=counted(len(pools), noun),
            std_error=float(np.nan_to_num(usual.min())),
            basis=f"at most {counted(round(sizes.max()), 'default')} in a {noun}",
            named="t-test",
            fails=f"The estimated LGD is {off} in {counted(len(named), noun)}: {listed(named)}{where}",
            plain=f"The estimated LGD is {off} in {named_parts(noun, named)}{where}",
            holds=f"No {noun} has clearly higher{' or lower' * both} losses than its estimates",
        )
    )


def with_its_onset(
    tests: LgdTests,
    periods: Groups | None,
    judge: Judge,
    judged: Finding,
    groups: Groups | None = None,
) -> Finding:
    if periods is None or not judged.is_problem:
        return judged
    chosen = cases_at_fault(judged, groups, len(periods.place))
    by_period = [_gap_among(tests, chosen, periods.place == at) for at in range(len(periods.names))]
    gaps, sizes = np.array(
        [(each.mean, each.degrees + 1) if each else (math.nan, 1) for each in by_period]
    ).T
    errors = tests.t_test.std_error * np.sqrt((tests.t_test.degrees + 1) / np.fmax(sizes, 1))
    return with_onset(judged, periods, gaps, errors, judge)
