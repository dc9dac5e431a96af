"""Run a subcommand."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass

from scorelab.commands.inputs import load
from scorelab.commands.terminal import say
from scorelab.data.sample import Sample
from scorelab.errors import InputError, quoted
from scorelab.export.files import write_whole
from scorelab.export.json_text import to_json
from scorelab.export.plain_text import to_text
from scorelab.review import records
from scorelab.review.classes import class_sample
from scorelab.review.concordance import concordance_section
from scorelab.review.data_quality import data_section
from scorelab.review.roc import roc_section
from scorelab.review.samples import main_sample
from scorelab.review.screening import screening_section
from scorelab.review.section import Section
from scorelab.review.settings import Settings
from scorelab.review.surface import surface_section


@dataclass(frozen=True)
class _Command:
    record: Callable[[Sample, Settings], records.Record]
    sections: Callable[[Sample, Settings], list[Section]]


def _review_sections(sample: Sample, settings: Settings) -> list[Section]:
    roc = [roc_section(sample, settings)] if sample.binary else []
    return [*roc, concordance_section(sample, settings)]


_COMMANDS = {
    "review": _Command(records.review_record, _review_sections),
    "screen": _Command(records.screen_record, lambda *given: [screening_section(*given)]),
    "vus": _Command(records.vus_record, lambda *given: [surface_section(*given)]),
}


def run(name: str, flags: Namespace) -> int:
    if flags.out and flags.out.suffix.lower() not in (".json", ".txt"):
        raise InputError(f"{quoted(flags.out.name)} must end in .json or .txt.")
    command = _COMMANDS[name]
    table, settings, guesses = load(name, flags)
    if name == "screen" and flags.higher_is:
        guesses.append(
            "--higher-is has no effect: each factor is turned so that its Gini is not negative."
        )
    sample = (class_sample if name == "vus" else main_sample)(table, settings)
    data = data_section(sample, every_column=name == "screen")
    notes = [*guesses, *(finding.text for finding in data.findings)]

    def written(as_json: bool) -> str:
        if as_json:
            return to_json(records.common_record(sample, notes) | command.record(sample, settings))
        return to_text([data, *command.sections(sample, settings)])

    output = written(flags.json)
    if flags.out:
        write_whole(flags.out, written(flags.out.suffix.lower() == ".json").encode())
    for note in notes:
        say(note, sys.stderr)
    say(output.rstrip(), sys.stdout)
    return 0
