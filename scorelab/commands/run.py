"""Run a subcommand."""

from __future__ import annotations

import sys
from argparse import Namespace

from scorelab.commands.inputs import load
from scorelab.commands.terminal import say
from scorelab.data.sample import build_sample
from scorelab.errors import InputError, quoted
from scorelab.export.files import write_whole
from scorelab.export.json_text import to_json
from scorelab.export.plain_text import to_text
from scorelab.review.concordance import concordance_section
from scorelab.review.data_quality import data_section
from scorelab.review.records import common_record, review_record
from scorelab.review.roc import roc_section


def run(command: str, flags: Namespace) -> int:
    if flags.out and flags.out.suffix.lower() not in (".json", ".txt"):
        raise InputError(f"{quoted(flags.out.name)} must end in .json or .txt.")
    table, settings, guesses = load(flags)
    sample = build_sample(table, settings.roles)
    data = data_section(sample)
    notes = [*guesses, *(finding.text for finding in data.findings)]

    def written(as_json: bool) -> str:
        if as_json:
            return to_json(common_record(sample, notes) | review_record(sample, settings))
        roc = [roc_section(sample, settings)] if sample.binary else []
        return to_text([data, *roc, concordance_section(sample, settings)])

    output = written(flags.json)
    if flags.out:
        write_whole(flags.out, written(flags.out.suffix.lower() == ".json").encode())
    for note in notes:
        say(note, sys.stderr)
    say(output.rstrip(), sys.stdout)
    return 0
