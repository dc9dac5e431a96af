"""The findings that share a cause, as one problem."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from scorelab.checks.check import WORST_FIRST, Level
from scorelab.checks.findings import Finding
from scorelab.errors import joined
from scorelab.report.plain_words import plainly, topic_of


@dataclass(frozen=True)
class Problem:
    # The worst comes first, and among equals that of the whole book.
    findings: tuple[Finding, ...]

    @property
    def lead(self) -> Finding:
        return self.findings[0]

    @property
    def level(self) -> Level:
        return self.lead.level

    @property
    def also(self) -> str:
        topics = dict.fromkeys(topic_of(found.id, found.subject) for found in self.findings[1:])
        return f"It also shows in {joined(list(topics))}." if topics else ""

    @property
    def text(self) -> str:
        return f"{plainly(self.lead)} {self.also}".rstrip()


def _explains(wider: Finding, found: Finding) -> bool:
    """One that the validator has judged stands alone, with its reason."""
    cause = wider.check.cause
    return bool(
        cause
        and not (wider.overruled or found.overruled)
        and f"{found.check.cause} ".startswith(f"{cause} ")
        and wider.subject == found.subject
        and not wider.value * found.value < 0
    )


def _rank(found: Finding) -> tuple[int, bool]:
    return WORST_FIRST.index(found.level), not found.check.headline


def problems_of(findings: Iterable[Finding]) -> list[Problem]:
    """Worst first. One that was overruled to green stays among them."""
    wrong = [found for found in findings if found.is_problem]
    groups: list[list[Finding]] = []
    for found in sorted(wrong, key=lambda found: len(found.check.cause)):
        if group := next((each for each in groups if _explains(each[0], found)), None):
            group.append(found)
        else:
            groups.append([found])
    problems = (Problem(tuple(sorted(group, key=_rank))) for group in groups)
    return sorted(problems, key=lambda each: (_rank(each.lead)[0], wrong.index(each.lead)))
