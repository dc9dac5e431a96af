"""The one run of a book, for the dashboard, the command line and Python alike."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from scorelab._version import __version__
from scorelab.analyses.data.quality import data_section
from scorelab.analyses.factors.records import screen_record
from scorelab.analyses.factors.saved_card import card_notes
from scorelab.analyses.three_classes.classes import class_sample
from scorelab.analyses.three_classes.records import vus_record
from scorelab.checks.analysis import Record
from scorelab.checks.samples import main_sample, reviewed_sample
from scorelab.checks.section import Section
from scorelab.cores import both
from scorelab.errors import InputError
from scorelab.report.catalogue import ANALYSES, has_nothing_to_show, section_of
from scorelab.report.pack import Pack, build_pack, chosen_sections
from scorelab.report.records import review_record
from scorelab.report.result import FORMAT, story_record
from scorelab.report.review import Review
from scorelab.report.story import Story, story_of
from scorelab.report.summary import summary_section
from scorelab.report.verdict import reviewed
from scorelab.sample.book import Book
from scorelab.sample.sample import Sample, common_rows
from scorelab.spec.view import View

_OWN_SECTION = {"screen": "screening", "vus": "surface"}
_OWN_PACKS = {"screen": ["data", "screening", "healing"], "vus": ["surface"]}


@dataclass(eq=False)
class Run:
    """Each part is worked out when it is first asked for."""

    book: Book
    earlier: Review | None = None
    view: View = View()
    # Only "review" has a verdict.
    command: str = "review"
    # What is said of how the book came about, besides its guesses.
    remarks: Sequence[str] = ()

    @cached_property
    def sample(self) -> Sample:
        """The rows on which the file's scores are compared."""
        book = self.book
        return common_rows(
            class_sample(book.table, book.spec) if self.command == "vus" else main_sample(book)
        )

    @cached_property
    def _reviewed(self) -> tuple[Review, dict[str, Section]]:
        return reviewed(self.book)

    @cached_property
    def story(self) -> Story:
        return story_of(self._reviewed[0], self.earlier)

    @cached_property
    def _data(self) -> Section:
        sample = self.sample if self.command == "vus" else main_sample(self.book)
        return data_section(sample, every_column=self.command == "screen")

    @property
    def said(self) -> list[str]:
        return [*self.remarks, *(guess.text for guess in self.book.guesses)]

    @property
    def notes(self) -> list[str]:
        card = self.book.spec.scorecard
        findings = *self._data.findings, *(card_notes(self.sample, card) if card else ())
        return [*self.said, *(finding.text for finding in findings)]

    def record(self, *, lenient: bool = False) -> Record:
        """What `--json` prints. Unless `lenient`, an analysis that was asked for must have its result."""
        sample, spec, count = self.sample, self.book.spec, self.sample.row_count
        details = {
            "review": lambda: review_record(reviewed_sample(self.book), spec, lenient=lenient),
            "screen": lambda: screen_record(main_sample(self.book), spec),
            "vus": lambda: vus_record(sample, spec),
        }
        notes, figures = both(lambda: self.notes, details[self.command], len(sample.rows))
        if self.command == "review":
            figures |= story_record(story := self.story)
            notes += [found.text for found in story.inconclusive]
            notes = list(dict.fromkeys([*notes, *(story.since.cautions if story.since else ())]))
        rows = {"read": count.read, "used": count.used, "dropped": count.in_words()}
        if count.carried:
            rows["carried"] = count.carried
        return {
            "format": FORMAT,
            "version": __version__,
            "rows": rows,
            "cases": sample.cases.size,
            "notes": notes,
        } | figures

    @cached_property
    def sections(self) -> list[Section]:
        """As the terminal prints them."""
        if self.command != "review":
            return [self._data, section_of(_OWN_SECTION[self.command], self.book, self.view)]
        built = dict(self._reviewed[1])
        # Of a judging section that the verdict could not build, the summary says why.
        if "concordance" not in built and not has_nothing_to_show("concordance", self.book):
            built["concordance"] = section_of("concordance", self.book, self.view)
        if self.book.spec.scorecard:
            built["scorecard"] = section_of("scorecard", self.book, self.view)
        return [summary_section(self.story), *(built[name] for name in ANALYSES if name in built)]

    def pack(self, names: list[str] | None = None) -> Pack:
        spec, story, built = self.book.spec, None, {}
        if names is None:
            names = _OWN_PACKS.get(self.command) or chosen_sections(spec)
        if self.command == "screen":
            names = [name for name in names if ANALYSES[name].suits(spec)]
        with suppress(InputError):  # the chapters say why there is no verdict
            if self.command == "review":
                story, built = self.story, self._reviewed[1]
        return build_pack(self.book, self.view, self.sample, names, story, built)
