"""Run a subcommand."""

from __future__ import annotations

import sys
from argparse import Namespace

from scorelab.analyses.data.quality import data_section
from scorelab.analyses.three_classes.classes import class_sample
from scorelab.commands.inputs import load
from scorelab.commands.terminal import say
from scorelab.errors import InputError, listed, quoted
from scorelab.export.documents import FORMATS, document
from scorelab.export.files import write_whole
from scorelab.export.json_text import to_json
from scorelab.export.plain_text import to_text
from scorelab.reading.table import Table
from scorelab.report import records
from scorelab.report.catalogue import ANALYSES, judging, reviewed_sample
from scorelab.report.pack import Pack, build_pack, chosen_sections
from scorelab.report.review_file import save_review
from scorelab.report.summary import summary_section
from scorelab.review.section import WORST_FIRST, Section
from scorelab.review.settings import Settings
from scorelab.sample.sample import Sample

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


def _check_outputs(flags: Namespace) -> None:
    endings = [*FORMATS, ".json", ".txt"]
    if flags.out and flags.out.suffix.lower() not in endings:
        raise InputError(f"{quoted(flags.out.name)} must end in one of {listed(endings)}.")
    inputs = [path.resolve() for path in (flags.file, flags.development, flags.settings) if path]
    for path, guarded in (
        (flags.out, inputs),
        (flags.save_settings, inputs[: 1 + bool(flags.development)]),
    ):
        if path and path.resolve() in guarded:
            raise InputError(
                f"{quoted(path.name)} is an input of this run, so it will not be overwritten."
            )


def _check_used(flags: Namespace, settings: Settings) -> None:
    """A test that was asked for must run."""
    for flag, name, needs in (
        ("pd", "calibration", "an outcome with bads and goods"),
        ("segment", "segments", "an outcome with bads and goods"),
        ("date", "periods", "an outcome with bads and goods"),
        ("lgd_estimate", "lgd", "--lgd-realised, and one row a default"),
        ("lgd_realised", "lgd", "--lgd-estimate, and one row a default"),
        ("initial_gauc", "lgd", "--lgd-estimate and --lgd-realised"),
        ("initial_shape", "development", "--initial-gini"),
    ):
        filters = {"segment": flags.only_segment, "date": flags.only_period}.get(flag)
        if (
            getattr(flags, flag) is not None
            and not filters
            and not ANALYSES[name].applies(settings)
        ):
            raise InputError(f"--{flag.replace('_', '-')} also needs {needs}.")
    if flags.initial_cv is not None and settings.roles.grade is None:
        raise InputError("--initial-cv also needs --grade.")


def _pack(command: str, table: Table, settings: Settings, sample: Sample) -> Pack:
    own = {"screen": ["data", "screening", "healing"], "vus": ["surface"]}
    sections = own.get(command) or chosen_sections(settings)
    return build_pack(table, settings, sample, sections, verdict=command == "review")


def run(command: str, flags: Namespace) -> int:
    _check_outputs(flags)
    table, settings, guesses = load(command, flags)
    if command == "review":
        _check_used(flags, settings)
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
    if flags.out and (ending := flags.out.suffix.lower()) in FORMATS:
        write_whole(flags.out, document(_pack(command, table, settings, sample), ending))
    elif flags.out:
        write_whole(flags.out, written(ending == ".json").encode())
    if flags.save_settings:
        write_whole(flags.save_settings, save_review(table, settings).encode())
    for note in notes:
        say(note, sys.stderr)
    say(output.rstrip(), sys.stdout)
    if summary and flags.fail_on:
        return FINDING_STATUS * (
            WORST_FIRST.index(summary.findings[0].level) <= WORST_FIRST.index(flags.fail_on)
        )
    return 0
