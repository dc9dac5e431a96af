"""What the LGD back-tests say."""

from __future__ import annotations

import math
from collections.abc import Iterator

from scorelab.analyses.losses.figures import InitialGauc, LgdTests
from scorelab.errors import counted
from scorelab.review.counts import has_few_cases
from scorelab.review.evidence import GAUC_FALL, LGD_GAP, Skill, Test
from scorelab.review.findings import Finding
from scorelab.review.formats import PERCENT, THREE
from scorelab.review.judge import Judge
from scorelab.review.levels import note, untested
from scorelab.review.samples import NOT_A_DEFAULT
from scorelab.review.settings import Settings
from scorelab.sample.sample import DEVELOPMENT, Sample, by_reason
from scorelab.stats.backtests import decline_p


def mean_finding(
    tests: LgdTests, means: tuple[float, float], column: str | None, judge: Judge
) -> Finding:
    found = tests.t_test
    stated, against = (
        f"The mean estimated LGD of {PERCENT(means[0])}",
        f"against a realised {PERCENT(means[1])}",
    )
    return judge.test(
        Test(
            id="losses.mean",
            subject=column,
            value=found.mean,
            p_value=found.p_value,
            size=found.mean,
            scale=LGD_GAP,
            std_error=found.std_error,
            basis=counted(tests.sample.cases.obligors, "default"),
            named="t-test",
            headline=True,
            fails=f"{stated} is too low {against}",
            holds=f"{stated} holds {against}",
            untested=f"{stated} cannot be tested {against}.",
        )
    )


def ranking_findings(
    tests: LgdTests, initial: InitialGauc, settings: Settings, judge: Judge
) -> Iterator[Finding]:
    column = settings.roles.lgd_estimate
    if not tests.std_error > 0:
        text = "The generalised AUC has no test: the estimates do not vary enough, or rank without error."
        yield untested("losses.gauc", text, column, tests.gauc)
        return
    yield judge.skill(
        Skill(
            id="losses.gauc",
            subject=column,
            value=tests.gauc,
            interval=tests.gauc_interval(settings.confidence_level),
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
            id="losses.gauc_fall",
            subject=column,
            value=(fall := initial.value - tests.gauc),
            p_value=decline_p(initial.value, tests.gauc, error),
            size=2 * fall,
            scale=GAUC_FALL,
            std_error=2 * error,
            basis=counted(tests.sample.cases.obligors, "default"),
            named="two-sample" if initial.std_error else "ECB",
            fails=f"The generalised AUC of LGD has fallen {since}",
            holds=f"The generalised AUC of LGD has not fallen clearly {since}",
        )
    )


def loss_row_findings(losses: Sample) -> Iterator[Finding]:
    expected = DEVELOPMENT, NOT_A_DEFAULT, *losses.exclusions, *losses.table.dropped
    if lost := {why: rows for why, rows in losses.row_count.dropped.items() if why not in expected}:
        yield note("losses.left_out", f"Left out of the LGD tests: {by_reason(lost)}.")
    if losses.roles.weights_are == "exposure":
        yield note(
            "losses.unweighted",
            "The ECB's LGD tests count facilities, so the exposure weights are not used here.",
        )
