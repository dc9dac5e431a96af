"""A finding: what was measured, the light that it got, and the sentence that says so."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from scorelab.checks.check import WORST_FIRST, Check, Level, check_of
from scorelab.errors import Remedy


@dataclass(frozen=True)
class Finding:
    """`id` is stable between releases and starts with the theme. With `subject`, it is unique in a review."""

    id: str
    level: Level
    text: str
    # The score or the column that it is about.
    subject: str | None = None
    value: float = math.nan
    # The test's own p-value, and the one that allows for the review's other tests.
    p_value: float = math.nan
    adjusted_p: float = math.nan
    # Whether it is a test of the model under review that earned no light.
    inconclusive: bool = False
    # In a summary, the page that holds the evidence.
    page: str | None = None
    remedies: tuple[Remedy, ...] = ()
    # The same point for a committee, without the statistics. Empty if `text` will do.
    plain: str = ""
    # Where the validator has overruled it: the computed level, and their reason.
    overruled: tuple[Level, str] | None = None
    # The segments, grades, periods or pools that it is about, and those that its test saw to be sound.
    slices: tuple[str, ...] = ()
    cleared: tuple[str, ...] = ()
    # Whether it is a note because its fault, though clear, is too small to matter.
    minor: bool = False
    # Where it tells of several columns that have moved: those, the one that moved most first.
    columns: tuple[str, ...] = ()
    # When a gap opened, widened or closed, as a clause. Empty if the periods do not differ.
    onset: str = ""

    @property
    def about(self) -> tuple[str | None, ...]:
        return self.columns or (self.subject,)

    @property
    def check(self) -> Check:
        return check_of(self.id)

    @property
    def is_problem(self) -> bool:
        """As computed or as judged. To overrule a finding does not make it go."""
        return bool({self.level, self.computed} & {"red", "amber"})

    @property
    def counts(self) -> bool:
        """Whether a review keeps it: it has a light, or is a test that earned none."""
        return self.level != "note" or self.inconclusive

    @property
    def is_open(self) -> bool:
        """Whether it is a test that could not tell."""
        return self.inconclusive and not self.minor

    @property
    def computed(self) -> Level:
        return self.overruled[0] if self.overruled else self.level

    @property
    def sentence(self) -> str:
        return self.plain or self.text

    @property
    def told(self) -> str:
        """The sentence, with the validator's judgement if there is one."""
        if self.overruled is None:
            return self.text
        return f"{self.text} Computed {self.computed}, overruled: {self.overruled[1]}"

    @property
    def theme(self) -> str:
        return self.check.theme


def worst_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: WORST_FIRST.index(finding.level))


def coloured(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.level != "note"]


def problems(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.level in ("red", "amber")]


def one_of_each(findings: Iterable[Finding]) -> list[Finding]:
    """Those with one id and subject become one, at the worst of their levels."""
    alike: dict[tuple[str, str | None], list[Finding]] = {}
    for finding in findings:
        alike.setdefault((finding.id, finding.subject), []).append(finding)
    return [
        replace(
            worst_first(group)[0],
            text=" ".join(finding.text for finding in group),
            remedies=tuple(dict.fromkeys(r for f in group for r in f.remedies)),
        )
        for group in alike.values()
    ]


def offering(finding: Finding, *remedies: Remedy) -> Finding:
    return replace(finding, remedies=remedies)
