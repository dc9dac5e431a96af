"""A review that is run for a model of the library."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from scorelab.errors import InputError, quoted
from scorelab.library.database import Library, LibraryError, library_path
from scorelab.library.filing import file_review, next_settings, sequel_of
from scorelab.library.history import filed_words
from scorelab.library.names import tidy_name
from scorelab.report.review import Review
from scorelab.report.run import Run
from scorelab.sample.book import Book


class InLibrary:
    def __init__(self, name: str, path: Path | None, corrects: int | None) -> None:
        self.corrects, self.twin = corrects, ""
        self.name, self.library = tidy_name(name), Library(library_path(path))
        try:
            self.settings = next_settings(self.library, self.name)
        except LibraryError as error:
            raise InputError(f"{error} To review without it, leave out --model.") from error

    def continued(self, book: Book, *, has_own_words: bool) -> tuple[Book, Review | None]:
        """With the model's open actions, and its last review. A correction keeps what was written."""
        sequel, pack = sequel_of(self.library, self.name, book, self.corrects), book.spec.pack
        if self.corrects is not None and self.corrects not in (e.id for e in sequel.model.standing):
            raise InputError(
                f"{quoted(self.name)} has no review number {self.corrects} that still stands (--corrects)."
            )
        if sequel.twin:
            self.twin = (
                f" Review no. {sequel.twin.id} ends in the same month, {sequel.twin.until}. Check that "
                "this is the new extract. Both stand, unless one is filed as a correction (--corrects)."
            )
        if not has_own_words and (words := sequel.words(self.library)):
            marked = words.carried_over if self.corrects is None else words.remarks
            pack = replace(words, appendix=pack.appendix, author="", carried_over=marked)
        return book.with_pack(sequel.pack_from(pack)), sequel.earlier(self.library)

    def file(self, run: Run) -> str:
        entry = file_review(self.library, run, corrects=self.corrects)
        return f"{quoted(run.book.spec.pack.model, 120)}: {filed_words(entry)}{self.twin}"
