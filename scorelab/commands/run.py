"""Run a subcommand."""

from __future__ import annotations

import sys
from argparse import Namespace

from scorelab.commands.inputs import load
from scorelab.commands.terminal import say
from scorelab.errors import InputError, quoted
from scorelab.export.files import write_whole
from scorelab.export.json_text import to_json
from scorelab.export.plain_text import to_text
from scorelab.review import records
from scorelab.review.catalogue import ANALYSES, judging, reviewed_sample
from scorelab.review.classes import class_sample
from scorelab.review.data_quality import data_section
from scorelab.review.section import WORST_FIRST, Section
from scorelab.review.settings import Settings
from scorelab.review.summary import summary_section

FINDING_STATUS = 1
_RECORDS = {
    "review": records.review_record,
    "screen": records.screen_record,
    "vus": records.vus_record,
}


def _analyses(command: str, settings: Settings) -> list[str]:
    if command != "review":
        return ["screening" if command == "screen" else "surface"]
    return [
        name for name in ANALYSES if name != "data" and name in (*judging(settings), "concordance")
    ]


def _verdict(summary: Section) -> records.Record:
    findings = [{"level": f.level, "section": f.page, "text": f.text} for f in summary.findings]
    return {"verdict": summary.findings[0].level, "findings": findings}


def run(command: str, flags: Namespace) -> int:
    if flags.out and flags.out.suffix.lower() not in (".json", ".txt"):
        raise InputError(f"{quoted(flags.out.name)} must end in .json or .txt.")
    table, settings, guesses = load(command, flags)
    sample = (class_sample if command == "vus" else reviewed_sample)(table, settings)
    data = data_section(sample, every_column=command == "screen")
    notes = [*guesses, *(finding.text for finding in data.findings)]
    record = records.common_record(sample, notes) | _RECORDS[command](sample, settings)
    summary = summary_section(table, settings) if command == "review" else None

    def written(as_json: bool) -> str:
        if as_json:
            return to_json(record | (_verdict(summary) if summary else {}))
        sections = [ANALYSES[name].build(table, settings) for name in _analyses(command, settings)]
        return to_text([*filter(None, [summary]), data, *sections])

    output = written(flags.json)
    if flags.out:
        write_whole(flags.out, written(flags.out.suffix.lower() == ".json").encode())
    for note in notes:
        say(note, sys.stderr)
    say(output.rstrip(), sys.stdout)
    if summary and flags.fail_on:
        return FINDING_STATUS * (
            WORST_FIRST.index(summary.findings[0].level) <= WORST_FIRST.index(flags.fail_on)
        )
    return 0
