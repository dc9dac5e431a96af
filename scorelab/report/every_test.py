"""One table of all the tests, each with its threshold and its result."""

from __future__ import annotations

from scorelab.charts.theme import Badge
from scorelab.checks.check import THEMES, Check
from scorelab.checks.declared import Discrimination, Losses, Stability
from scorelab.checks.findings import Finding
from scorelab.checks.formats import TEXT, share
from scorelab.checks.section import Grid
from scorelab.errors import counted, joined
from scorelab.report.plain_words import capitalised, topic_of
from scorelab.report.story import Story
from scorelab.spec.policy import Policy

_BY_GINI = Discrimination.gini, Discrimination.weak_segments, Stability.weak_periods
_BY_PSI = Stability.psi, Stability.psi_others, Stability.psi_periods, Stability.recalibrated
_BY_CHANCE = Discrimination.c_index, Discrimination.vus, Losses.gauc, Losses.vus


def threshold_words(check: Check, policy: Policy) -> str:
    if check in _BY_GINI:
        return f"Amber under {share(policy.gini_amber)}, red under {share(policy.gini_red)}"
    if check in _BY_PSI:
        return f"Amber over {policy.psi_amber:g}, red over {policy.psi_red:g}"
    if check in _BY_CHANCE:
        return "Clearly better than chance"
    if (scale := check.scale) is None:
        return ""
    size = f"{100 * scale.times * policy.thresholds[scale.threshold]:.3g}"
    unit = " points" if scale.in_points else "%"
    return f"From {size}{unit}, with p < {policy.p_amber / check.strictness:.2g}"


def light_of(found: Finding) -> Badge:
    level = None if found.is_open else found.level
    return Badge(level, f" (computed: {found.computed})" if found.overruled else "")


def tests_grid(story: Story) -> Grid:
    policy = story.review.policy
    rows = [
        (
            "The data" if found.theme == "data" else capitalised(topic_of(found.id, found.subject)),
            found.text,
            threshold_words(found.check, policy),
            light_of(found),
        )
        for found in sorted(story.findings, key=lambda found: THEMES.index(found.theme))
    ]
    caption = (
        "A test fails if its fault is as large as its threshold and its p-value is as small. Red "
        f"takes a p-value of {policy.p_red:g} in place of {policy.p_amber:g}, and some tests stop "
        "at amber. A test that could not have seen a large fault has no light."
    )
    columns = dict.fromkeys(("Test", "Result", "Threshold", "Light"), TEXT)
    return Grid("Tests and their results", columns, rows, caption)


def tally_words(story: Story) -> str:
    findings = story.findings
    counts = {
        "passed": len(story.passed),
        "found a fault too small to matter": sum(found.minor for found in findings),
        "failed": sum(found.is_problem for found in findings),
        "could not tell": sum(found.is_open for found in findings),
    }
    if counts["passed"] == len(findings) > 1:
        return "Both tests passed." if len(findings) == 2 else f"All {len(findings)} tests passed."
    outcomes = joined([f"{count} {what}" for what, count in counts.items() if count])
    return f"Of {counted(len(findings), 'test')}, {outcomes}."
