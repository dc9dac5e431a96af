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
    def __init__(self, name: str, path: Path | None) -> None:
        self.name, self.library = tidy_name(name), Library(library_path(path))
        try:
            self.settings = next_settings(self.library, self.name)
        except LibraryError as error:
            raise InputError(f"{error} To review without it, leave out --model.") from error

    def continued(self, book: Book, *, has_own_words: bool) -> tuple[Book, Review | None]:
        """With the model's open actions, and its last review. A correction keeps what was written."""
        sequel, pack = sequel_of(self.library, self.name, book), book.spec.pack
        if not has_own_words and (words := sequel.words(self.library)):
            pack = replace(words, appendix=pack.appendix, author="")
        return book.with_pack(sequel.pack_from(pack)), sequel.earlier(self.library)

    def file(self, run: Run) -> str:
        entry = file_review(self.library, run)
        return f"{quoted(run.book.spec.pack.model, 120)}: {filed_words(entry)}"
