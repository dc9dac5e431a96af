"""A review as the JSON of `--json`, and back."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import msgspec

from scorelab import stored
from scorelab.checks.analysis import Record
from scorelab.checks.check import THEMES, Level
from scorelab.checks.findings import Finding, coloured
from scorelab.errors import InputError
from scorelab.report.key_figures import by_theme, figure_words
from scorelab.report.older_results import OlderResult, slices_in
from scorelab.report.review import Action, Figures, Judged, Light, Review, Subject
from scorelab.report.story import Story
from scorelab.spec.policy import Policy
from scorelab.spec.sign_off import VERDICT, Colour, signed

_KIND, FORMAT = "result of scorelab review", 1


@dataclass(frozen=True)
class _StoredFinding:
    """A result of the first release has no ids, and one of the second no slices."""

    level: Level
    text: str
    section: str | None = None
    id: str | None = None
    subject: str | None = None
    value: float | None = None
    p_value: float | None = None
    adjusted_p: float | None = None
    computed_level: Level | None = None
    slices: tuple[str, ...] | None = None
    cleared: tuple[str, ...] = ()
    plain: str = ""
    minor: bool = False
    columns: tuple[str, ...] = ()
    onset: str = ""


@dataclass(frozen=True)
class _Rest:
    """What a review holds beyond the keys that are promised."""

    subject: Subject
    figures: Figures
    policy: Policy = field(default_factory=Policy)
    strengths: tuple[str, ...] = ()
    wanting: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Fit:
    shape: float | None = None


@dataclass(frozen=True)
class _Score:
    binormal: _Fit | None = None


@dataclass(frozen=True)
class _Stored:
    verdict: Colour | None
    computed_verdict: Colour | None = None
    themes: dict[str, Colour | None] | None = None
    computed_themes: dict[str, Colour | None] | None = None
    period: str | None = None
    findings: tuple[_StoredFinding, ...] = ()
    inconclusive: tuple[_StoredFinding, ...] = ()
    judgements: tuple[Judged, ...] = ()
    recommendations: tuple[Action, ...] = ()
    review: _Rest | None = None
    # An older result has its shape only here.
    scores: tuple[_Score, ...] | None = None


def finding_record(finding: Finding) -> Record:
    named = "id", "subject", "theme", "level", "value", "p_value", "adjusted_p"
    return {name: getattr(finding, name) for name in named} | {
        "computed_level": finding.computed,
        "section": finding.page,
        "text": finding.text,
        "slices": list(finding.slices),
        "cleared": list(finding.cleared),
        "plain": finding.plain,
        "minor": finding.minor,
        "columns": list(finding.columns),
        "onset": finding.onset,
    }


def _theme_levels(review: Review, level: str) -> dict[str, Level | None] | None:
    return {
        name: getattr(light, level) for name, light in review.lights.items() if name != VERDICT
    } or None


def story_record(story: Story) -> Record:
    review, since = story.review, story.since
    rest = _Rest(review.subject, review.figures, review.policy, review.strengths, review.wanting)
    return {
        "period": review.period or None,
        "purpose": review.policy.purpose,
        "verdict": story.light.level,
        "computed_verdict": story.light.computed,
        "themes": _theme_levels(review, "level"),
        "computed_themes": _theme_levels(review, "computed"),
        "problems": [
            {"theme": each.lead.theme, "level": each.level, "text": each.text}
            | {"findings": [found.id for found in each.findings]}
            for each in story.problems
        ],
        "findings": list(map(finding_record, coloured(review.findings))),
        "inconclusive": list(map(finding_record, story.inconclusive)),
        "judgements": msgspec.to_builtins(review.judged),
        "recommendations": msgspec.to_builtins(review.actions),
        "since": since
        and {
            "verdict": since.earlier.lights[VERDICT].level,
            "themes": _theme_levels(since.earlier, "level"),
            "figures": {
                name: figure_words(each) for name, each in by_theme(since.earlier.figures).items()
            },
            "findings": msgspec.to_builtins(since.changes),
            "cautions": since.cautions,
        },
        "review": msgspec.to_builtins(rest),
    }


def result_of(review: Review, details: Record | None = None) -> bytes:
    """A result that `load_result` gives back as this review. `details` are those of its first result."""
    record = {"format": FORMAT, "rows": {}} | (details or {}) | {"notes": []}
    return stored.compact(record | story_record(Story(review, None)))


def _finding(found: _StoredFinding, reasons: dict[tuple[str, str | None], str]) -> Finding:
    id, computed = str(found.id), found.computed_level or found.level
    reason = reasons.get((id, found.subject), "")
    value, p_value, adjusted_p = (
        math.nan if x is None else x for x in (found.value, found.p_value, found.adjusted_p)
    )
    return Finding(
        id,
        found.level,
        found.text,
        found.subject,
        value,
        p_value,
        adjusted_p,
        inconclusive=found.level == "note",
        page=found.section,
        plain=found.plain,
        overruled=(computed, reason) if reason or computed != found.level else None,
        slices=slices_in(id, found.text) if found.slices is None else found.slices,
        cleared=found.cleared,
        minor=found.minor,
        columns=found.columns,
        onset=found.onset,
    )


def load_result(content: bytes) -> Review:
    record = stored.decoded(content, _KIND)
    if isinstance(record, dict) and record.get("scorelab") == "review":
        raise InputError(
            "This is a review file, which holds settings. The result is the file that holds the figures."
        )
    if not isinstance(record, dict) or not record.keys() >= {"format", "rows", "verdict"}:
        raise InputError(f"This is not a saved {_KIND}.")
    stored.check_format(record["format"], _KIND, FORMAT)
    saved = stored.converted(record, _KIND, _Stored)
    rest = saved.review or _Rest(*stored.converted(record, _KIND, OlderResult).recovered())
    first = saved.scores[0].binormal if saved.scores else None
    if first and not (saved.review and "shape" in record["review"]["figures"]):
        rest = replace(rest, figures=replace(rest.figures, shape=first.shape))
    reasons = {
        (j.target, j.subject): signed(j.reason, j.by)
        for j in saved.judgements
        if j.status == "in force"
    }
    levels = {VERDICT: (saved.verdict, saved.computed_verdict or saved.verdict)}
    if saved.themes is not None:
        computed = saved.computed_themes or saved.themes
        levels |= {name: (saved.themes.get(name), computed.get(name)) for name in THEMES}
    return Review(
        period=saved.period or "",
        findings=tuple(
            _finding(f, reasons) for f in (*saved.findings, *saved.inconclusive) if f.id
        ),
        lights={name: Light(*pair, reasons.get((name, None), "")) for name, pair in levels.items()},
        judged=saved.judgements,
        actions=saved.recommendations,
        **vars(rest),
    )
