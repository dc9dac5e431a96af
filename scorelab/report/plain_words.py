"""The review in a committee's words."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from scorelab.checks.check import THEMES, check_of
from scorelab.checks.declared import Stability
from scorelab.checks.findings import Finding, coloured, problems, worst_first
from scorelab.errors import counted, joined, shortened, without_flags
from scorelab.report.main_tests import is_unsettled, main_findings
from scorelab.spec.sign_off import VERDICT

_LONG = 200
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z\"])")
# What is said when a theme's main test passes, and when it does not.
_MAIN = {
    "discrimination": (
        "The model ranks risk well overall",
        "The model is not shown to rank risk well enough",
    ),
    "calibration": (
        "The PD covers the defaults overall",
        "The PD does not match the book's defaults",
    ),
    "losses": ("The LGD covers the losses overall", "The LGD does not match the book's losses"),
}
_NEARLY = {
    "calibration": "The PD is close to the defaults overall",
    "losses": "The LGD is close to the losses overall",
}
_MOST_CLAUSES = 2


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def topic_of(id: str, subject: str | None) -> str:
    """A noun for a finding, a theme or the verdict."""
    if id == VERDICT:
        return "the overall verdict"
    if id == Stability.psi.id and subject:
        return f"the shift of {shortened(subject)}"
    return id if id in THEMES else check_of(id).noun


def plainly(finding: Finding) -> str:
    text = without_flags(finding.sentence)
    return text if len(text) <= _LONG else first_sentence(text)


def first_sentence(text: str) -> str:
    return _SENTENCE_END.split(text, maxsplit=1)[0]


def _troubles(wrong: Sequence[Finding]) -> str:
    def clause(found: Finding) -> str:
        topic = topic_of(found.id, found.subject)
        if found.check.scale and math.isnan(found.p_value) and found.level != "red":
            return f"{topic} could not be tested"
        return found.check.failing or f"{topic} is in doubt"

    return joined(list(dict.fromkeys(map(clause, wrong)))[:_MOST_CLAUSES])


def main_finding(theme: str, findings: Sequence[Finding]) -> Finding | None:
    return next(iter(coloured(main_findings(theme, findings))), None)


def theme_sentence(theme: str, findings: Sequence[Finding]) -> str:
    """What the tests say, whatever the validator has made of it."""
    findings = worst_first(replace(found, level=found.computed) for found in findings)
    if all(found.is_open for found in findings):
        return "No test was conclusive."
    wrong, main = problems(findings), main_findings(theme, findings)
    if theme == "data":
        doubts = counted(len(wrong), "doubt") if wrong else "no doubt"
        return f"The checks raise {doubts} about the data."
    if theme in _MAIN and problems(main):
        return f"{_MAIN[theme][1]}."
    if theme in _MAIN and main and not is_unsettled(theme, findings):
        holds = _NEARLY[theme] if any(found.minor for found in main) else _MAIN[theme][0]
        return f"{holds}, but {_troubles(wrong)}." if wrong else f"{holds}."
    if wrong:
        return f"{capitalised(_troubles(wrong))}."
    if theme == "stability" and not is_unsettled(theme, findings):
        return "No test found a clear change."
    return "The main test was not conclusive, and no other failed."
