"""Doubts about the data, shown wherever that data is judged."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from scorelab.checks.analysis import Analysis
from scorelab.checks.data_flaws import Flaw, flaws_of, reading_findings
from scorelab.checks.declared import Data, Discrimination
from scorelab.checks.findings import Finding, coloured, problems
from scorelab.checks.levels import note, shaken, uncounted
from scorelab.checks.questions import questions_of
from scorelab.checks.samples import reviewed_columns
from scorelab.checks.section import Section
from scorelab.errors import joined, listed
from scorelab.sample.sample import Sample
from scorelab.sample.support import hidden_repeats

_MOST_TOLD = 3


def _reader_doubts(section: Section, sample: Sample, analysis: Analysis) -> list[Finding]:
    """With the colour that they have in the summary, where only the model's own columns count."""
    judged: set[Any] = {*section.columns, *(found.subject for found in section.findings)} - {None}
    of_model = reviewed_columns(sample.roles)
    doubts = [
        found
        for found in coloured(reading_findings(sample.table, judged))
        if found.subject in judged
        or (
            "development" in analysis.rests_on
            and found.subject is None
            and found.check.of_development
        )
    ]
    own = [found for found in doubts if found.subject in (None, *of_model)]
    others = [uncounted(found) for found in doubts if found not in own]
    if more := list(dict.fromkeys(found.subject for found in others[_MOST_TOLD:])):
        others[_MOST_TOLD:] = [
            note(Data.more_doubts, f"The Data page also has doubts about {listed(more)}.")
        ]
    return own + others


def _without_its_light(found: Finding) -> Finding:
    """A test that takes an obligor's rows as independent is too quick both to fail and to pass."""
    reason = "IDs repeat, and grouped rows cannot allow for that"
    if found.check is Discrimination.gini:
        return shaken(found, reason)
    if math.isnan(found.p_value) or not (found.minor or coloured([found])):
        return found
    return shaken(replace(found, level="green"), reason)


def with_cautions(section: Section, sample: Sample, analysis: Analysis) -> Section:
    every = flaws_of(sample) if analysis.rests_on else {}
    flaws = [flaw for footing, flaw in every.items() if footing in analysis.rests_on]
    if "rows" in analysis.rests_on:
        questions = problems(questions_of(sample))
        flaws += [Flaw(found, "a question about the columns is open") for found in questions[:1]]
    findings, headline = list(section.findings), section.headline
    if flaws:
        reason = joined([flaw.reason for flaw in flaws])
        findings = [shaken(found, reason) for found in findings]
        reworded = {
            old.plain or old.text: new.plain or new.text
            for old, new in zip(section.findings, findings, strict=True)
        }
        headline = reworded.get(headline, headline)
    if hidden_repeats(sample.table):
        findings = list(map(_without_its_light, findings))
    findings += [flaw.finding for flaw in flaws] + _reader_doubts(section, sample, analysis)
    return replace(section, headline=headline, findings=findings)
