"""What an analysis says about itself, so that the catalogue need only list it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from scorelab.reading.table import Table
from scorelab.review.feeds import Feed
from scorelab.review.judge import Judge
from scorelab.review.samples import reviewed_sample
from scorelab.review.section import Section
from scorelab.review.settings import Settings
from scorelab.sample.sample import Sample

Record = dict[str, Any]
Builder = Callable[[Table, Settings, Judge], Section]
Rule = Callable[[Settings], object]


def always(settings: Settings) -> bool:
    return True


def never(settings: Settings) -> bool:
    return False


@dataclass(frozen=True, eq=False)
class Analysis:
    """`name` is the page's script and address, and `group` its place in the menu."""

    name: str
    title: str
    group: str
    build: Builder
    # Whether the sample has the columns for it, and whether its findings feed the verdict.
    applies: Rule
    judges: Rule = always
    # The theme that lacks a test if it has no result.
    theme: str = "discrimination"
    # Whether the user asked for it. If not, having no result is a note.
    asked: Rule = always
    # Whether it is left out, unasked, when it has no result.
    optional: bool = False
    # How many tests it adds to the adjusted family.
    tests: Callable[[Settings], int] = never
    # The parts of the sample that its greens depend on.
    rests_on: tuple[Feed, ...] = ()
    # Whether a pack holds it unasked, though it does not judge.
    in_pack: Rule = never
    # Its keys in a review's JSON. They are null where it does not apply.
    records: Mapping[str, Callable[[Sample, Settings], object]] = field(default_factory=dict)
    # Those entries again, with only what the key figures need, where the rest would cost much.
    brief_records: Mapping[str, Callable[[Sample, Settings], object]] = field(default_factory=dict)
    # The settings that matter to it alone.
    own_settings: tuple[str, ...] = ()
    # The options that ask for it, each with what else it then needs.
    asked_for_by: Mapping[str, str] = field(default_factory=dict)
    # What the summary names as not tested where it does not apply.
    wanting: str = ""

    def may_be_left_out(self, settings: Settings) -> bool:
        return self.optional and not self.asked(settings)


def on_sample(section: Callable[[Sample, Settings], Section]) -> Builder:
    return lambda table, settings, _: section(reviewed_sample(table, settings), settings)


def judged(section: Callable[[Sample, Settings, Judge], Section]) -> Builder:
    return lambda table, settings, judge: section(reviewed_sample(table, settings), settings, judge)


def is_binary(settings: Settings) -> bool:
    return settings.roles.binary


def is_scored(settings: Settings) -> bool:
    return bool(settings.roles.scores or settings.fitted)


def has_roc(settings: Settings) -> bool:
    return is_binary(settings) and is_scored(settings)


def has_lgd(settings: Settings) -> bool:
    roles = settings.roles
    return bool(roles.lgd_estimate and roles.lgd_realised) and roles.kind != "grouped"


def has_challenger(settings: Settings) -> bool:
    return len(settings.roles.scores) + len(settings.fitted) > 1
