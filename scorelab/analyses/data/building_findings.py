"""Doubts about how a sample was built, or about a raw extract that was not."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scorelab.analyses.data.waterfall import bads_of_candidates
from scorelab.checks.counts import FEW_CASES
from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding, offering
from scorelab.checks.levels import doubt, note
from scorelab.errors import counted
from scorelab.reading.built import Built
from scorelab.reading.table import Table
from scorelab.sample.guesses.raw_extracts import offers_of
from scorelab.sample.sample import Sample
from scorelab.sample.steps.building import DUPLICATE
from scorelab.sample.steps.outcome import development_rows
from scorelab.sample.support import full_sizes
from scorelab.spec.roles import USUAL_WINDOW, Roles

# Exclusions are a doubt if they remove this share of the defaults, or a smaller one at twice the rate.
_MANY_DEFAULTS, _SOME_DEFAULTS, _TIMES_THE_RATE = 0.25, 0.05, 2
_MANY_LEAVERS = 0.3


def _exclusion_findings(sample: Sample, built: Built) -> Iterator[Finding]:
    """Each of the two samples by itself, so that a large one does not hide what the other lost."""
    rules = [step for step in built.steps if step.is_rule and len(step.removed)]
    if not rules or (bads := bads_of_candidates(sample, built)) is None:
        return
    is_earlier = development_rows(built.extract, sample.roles)[built.source]
    sizes = full_sizes(built.extract)[built.source]
    everyone = np.concatenate([step.removed for step in rules])
    for whose, part in ("", ~is_earlier), (" of the development sample", is_earlier):
        removed, kept = everyone[part[everyone]], built.kept[part[built.kept]]
        lost, remaining = bads[removed].sum(), bads[kept].sum()
        if not lost or not len(kept):
            continue
        gone, left = sizes[removed].sum(), sizes[kept].sum()
        share, rates = lost / (lost + remaining), (lost / gone, remaining / left)
        is_picked = (
            share >= _SOME_DEFAULTS and lost >= FEW_CASES and rates[0] >= _TIMES_THE_RATE * rates[1]
        )
        # A file that came twice loses half its defaults with its duplicates, and nothing else.
        of_copies = sum(
            bads[s.removed[part[s.removed]]].sum() for s in rules if s.words == DUPLICATE
        )
        if lost - of_copies >= _MANY_DEFAULTS * (lost - of_copies + remaining) or is_picked:
            worst = max(rules, key=lambda step: bads[step.removed[part[step.removed]]].sum())
            text = (
                f"The exclusions remove {lost:,.0f} of the {counted(lost + remaining, 'default')}{whose} "
                f"({share:.0%}), and {gone / (gone + left):.0%} of the rows. "
                f"The step that removes most: {worst.words}."
            )
            yield doubt(Data.excluded_defaults, text, value=share)
            return


def _leavers(sample: Sample, built: Built) -> Iterator[Finding]:
    if built.fates is None or not built.fates.followed.any() or not sample.binary:
        return
    left = int(built.fates.left[built.kept[sample.rows]].sum())
    text = (
        f"{left:,} of the {counted(len(sample.rows), 'case')} left within the window without a "
        "default, and count as good."
    )
    if left > _MANY_LEAVERS * len(sample.rows):
        yield doubt(
            Data.leavers,
            f"{text} If some left because they defaulted, the default rate is too low.",
            value=left,
        )
    elif left:
        yield note(Data.leavers, text, value=left)


def offered(table: Table, roles: Roles) -> Iterator[Finding]:
    for offer in offers_of(table, roles):
        yield offering(
            (doubt if offer.is_pressing else note)(Data.raw_extract, offer.text), offer.remedy
        )


def building_findings(sample: Sample) -> Iterator[Finding]:
    yield from offered(sample.table, sample.roles)
    if (built := sample.table.built) is None:
        return
    yield from _exclusion_findings(sample, built)
    yield from _leavers(sample, built)
    if built.definition and sample.roles.pd and sample.roles.months != USUAL_WINDOW:
        text = (
            f"The PD is set against the defaults of {counted(sample.roles.months, 'month')}. "
            "That is a fair test only if the PD is for so long."
        )
        yield (doubt if sample.roles.months < USUAL_WINDOW else note)(Data.other_window, text)
