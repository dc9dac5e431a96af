"""The files of a review, and the table that they make."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial

from scorelab.errors import InputError, quoted
from scorelab.library.drafts import Mark
from scorelab.reading.further_files import with_appended, with_defaults
from scorelab.reading.reader import read_bytes
from scorelab.reading.sources import Reader
from scorelab.reading.stack import with_development
from scorelab.reading.table import Table
from scorelab.spec.spec import Spec


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)

    @cached_property
    def mark(self) -> Mark:
        return Mark(self.name, hashlib.sha256(self.content).hexdigest())

    @property
    def reader(self) -> Reader:
        return partial(read_bytes, self.content, self.name)


class NotLoadedError(InputError):
    def __init__(self, file: File, error: InputError) -> None:
        super().__init__(f"{quoted(file.name)} was not loaded. {error}")


@contextmanager
def reading(file: File) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise NotLoadedError(file, error) from error


@dataclass(frozen=True)
class Files:
    sample: File
    development: File | None = None
    appended: tuple[File, ...] = ()
    defaults: File | None = None

    @property
    def every(self) -> list[File]:
        return list(filter(None, (self.sample, self.development, *self.appended, self.defaults)))

    def table(self, spec: Spec) -> Table:
        with reading(self.sample):
            table = self.sample.reader(spec.reading)
        for file in self.appended:
            with reading(file):
                table = with_appended(table, [file.reader], spec.reading)
        if self.development:
            with reading(self.development):
                table = with_development(
                    table, self.development.reader, spec.reading, spec.development_file
                )
        if self.defaults:
            with reading(self.defaults):
                table = with_defaults(table, self.defaults.reader)
        return table
