"""The findings that share a cause, as one problem."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from scorelab.checks.check import WORST_FIRST, Level
from scorelab.checks.declared import Calibration
from scorelab.checks.findings import Finding
from scorelab.errors import joined, without_flags
from scorelab.report.plain_words import capitalised, first_sentence, topic_of


@dataclass(frozen=True)
class Problem:
    # The worst comes first, and among equals that of the whole book.
    findings: tuple[Finding, ...]
    # The review's.
    period: str = ""

    @property
    def lead(self) -> Finding:
        return self.findings[0]

    @property
    def level(self) -> Level:
        return self.lead.level

    @property
    def title(self) -> str:
        """Short, and without a name or a figure."""
        check = self.lead.check
        if check.cause:
            return check.cause.what
        return (
            "The data raise a doubt"
            if check.theme == "data"
            else capitalised(check.failing or check.noun)
        )

    @property
    def text(self) -> str:
        """What is wrong, where, by how much and since when."""
        found = self.lead
        said = first_sentence(without_flags(found.sentence))
        if found.onset:
            return f"{said.removesuffix('.')}; {found.onset}."
        if self.period and found.check.cause and not found.check.dated:
            return f"{said.removesuffix('.')} ({self.period})."
        return said

    @property
    def remark(self) -> str:
        """What its finding goes on to say, such as a question or an excuse."""
        whole = without_flags(self.lead.sentence)
        return whole.removeprefix(first_sentence(whole)).strip()

    @property
    def also(self) -> str:
        topics = dict.fromkeys(topic_of(found.id, found.subject) for found in self.findings[1:])
        return f"It also shows in {joined(list(topics))}." if topics else ""

    @property
    def usual_response(self) -> str:
        """It stands in until the validator has recorded an action."""
        cause = self.lead.check.cause
        if cause is None or self.level == "green":
            return ""
        return f"The usual response is to {cause.response}."

    @property
    def keys(self) -> list[str]:
        return [key_of(found) for found in self.findings]


def key_of(found: Finding) -> str:
    """The same in the next review, so that an action stays with its problem."""
    return f"{found.id} {found.subject}" if found.check.per_column else found.id


def _side(found: Finding) -> float:
    """Only the gap of a PD or an LGD has two."""
    scale = found.check.scale
    return found.value if scale and scale.steadied and found.check is not Calibration.slope else 0


def _explains(wider: Finding, found: Finding) -> bool:
    one, other = wider.check.cause, found.check.cause
    return bool(
        one
        and other
        and one.explains(other)
        and set(wider.about) & set(found.about)
        and not _side(wider) * _side(found) < 0
    )


def _narrowness(found: Finding) -> tuple[bool, int]:
    cause = found.check.cause
    return bool(cause and cause.where), -len(found.about)


def _rank(found: Finding) -> tuple[int, bool, int]:
    return WORST_FIRST.index(found.level), not found.check.headline, -len(found.about)


def _by_reason(findings: list[Finding]) -> Iterable[list[Finding]]:
    """Findings that the validator has judged stay together only if the reason is the same."""
    parts: dict[object, list[Finding]] = {}
    for found in findings:
        parts.setdefault(found.overruled and found.overruled[1], []).append(found)
    return parts.values()


def problems_of(findings: Iterable[Finding], period: str = "") -> list[Problem]:
    """Worst first. One that was overruled to green stays among them."""
    wrong = [found for found in findings if found.is_problem]
    groups: list[list[Finding]] = []
    for found in sorted(wrong, key=_narrowness):
        if group := next((each for each in groups if _explains(each[0], found)), None):
            group.append(found)
        else:
            groups.append([found])
    parts = (part for group in groups for part in _by_reason(group))
    problems = (Problem(tuple(sorted(part, key=_rank)), period) for part in parts)
    return sorted(problems, key=lambda each: (_rank(each.lead)[0], wrong.index(each.lead)))
