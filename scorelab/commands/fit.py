"""`scorelab fit`."""

from __future__ import annotations

import math
import sys
from argparse import Namespace
from dataclasses import replace

import numpy as np

from scorelab._version import __version__
from scorelab.analyses.data.quality import data_section
from scorelab.analyses.factors.long_list import factor_cases, held_out_cases, tuned_healings
from scorelab.analyses.factors.scorecard import area_of, card_parts, sound_factors, with_suspects
from scorelab.analyses.factors.short_list import leak_findings
from scorelab.api.inputs import load, repeating
from scorelab.api.job import check_rows_file, input_files
from scorelab.api.options import Given, given_options, options_for
from scorelab.checks.formats import PERCENT
from scorelab.checks.samples import main_sample
from scorelab.checks.section import Section
from scorelab.commands.terminal import say
from scorelab.errors import InputError, counted, listed, quoted
from scorelab.export.card_files import card_sql, card_workbook, scored_rows
from scorelab.export.files import check_output, write_whole
from scorelab.export.json_text import to_json
from scorelab.export.plain_text import to_text
from scorelab.models.card_file import card_json, shares_of
from scorelab.models.card_on_sample import TrainedCard, fitted_on
from scorelab.models.factors import model_outputs
from scorelab.models.selection import check_factors
from scorelab.models.sql import checked_dialect
from scorelab.reading.reader import file_bytes
from scorelab.reading.table import find_column
from scorelab.report.review_file import load_review
from scorelab.sample.guesses.columns import is_named_as_score, suggest_roles
from scorelab.sample.sample import Sample, need_both_classes
from scorelab.spec.spec import Spec
from scorelab.stats.cross_fit import held_out

_ENDINGS = ".json", ".sql", ".xlsx"


def _check_outputs(source: object, given: Given) -> None:
    inputs, out = (
        [*input_files(source, given), *filter(None, [given.get("settings")])],
        given.get("out"),
    )
    checked_dialect(given.get("dialect"))
    if out:
        if out.suffix.lower() not in _ENDINGS:
            raise InputError(f"{quoted(out.name)} must end in one of {listed(_ENDINGS)}.")
        check_output(out, inputs)
    if "save_sample" in given:
        check_rows_file(given["save_sample"], inputs, [out])


def _leaks(sample: Sample, spec: Spec) -> str:
    return "".join(f" {found.text}" for found in leak_findings(sample, spec))


def _candidates(sample: Sample, spec: Spec, given: Given, notes: list[str]) -> tuple[str, ...]:
    if "factor" in given:
        return tuple(dict.fromkeys(find_column(sample.table, name) for name in given["factor"]))
    if chosen := (spec.selection and spec.selection.factors) or spec.short_list:
        return chosen
    sound = sound_factors(sample, spec)
    likely = model_outputs(replace(suggest_roles(sample.table), scores=()))
    if outputs := [name for name in sound if name in likely]:
        notes.append(
            f"Left out as a model's output, going by the name: {listed(outputs, 12)} "
            "(name the candidates with --factor)."
        )
    if not (names := tuple(name for name in sound if name not in likely)):
        raise InputError(
            f"No column can be a factor. Name some with --factor.{_leaks(sample, spec)}"
        )
    return names


def _fitted(
    training: Sample, test: Sample | None, names: tuple[str, ...], spec: Spec
) -> TrainedCard:
    fitted = fitted_on(training, names, spec.card, list(tuned_healings(spec).values()))
    return TrainedCard(fitted, training, test, test is not None)


def _gini(tested: TrainedCard) -> float:
    return (
        area_of(tested.points(tested.test.rows), tested.test.represented).gini
        if tested.test
        else math.nan
    )


def _out_of_fold(rows: Sample, names: tuple[str, ...], spec: Spec) -> float:
    """The factors are coded and chosen again in each fold."""
    folds = held_out(rows.represented, np.arange(len(rows.rows)), spec.seed)
    ginis = [_gini(_fitted(rows.subset(~test), rows.subset(test), names, spec)) for test in folds]
    return float(np.mean(ginis)) if ginis else math.nan


def fit(flags: Namespace) -> int:
    given = given_options("fit", {name: getattr(flags, name) for name in options_for("fit")})
    _check_outputs(flags.file, given)
    saved = load_review(file_bytes(given["settings"])) if "settings" in given else None
    book, notes = load("screen", flags.file, given, saved)
    need_both_classes(sample := main_sample(book))
    spec, training, test = book.spec, factor_cases(sample), held_out_cases(sample)
    check_factors(training, names := _candidates(sample, spec, given, notes))
    tested = _fitted(training, test, names, spec)
    if not (card := with_suspects(tested.card, sample, spec)).terms:
        raise InputError(
            f"None of the {counted(len(names), 'candidate')} has clear power, so "
            f"there is no scorecard.{_leaks(sample, spec)}"
        )
    if scores := [name for name in card.names if is_named_as_score(name)]:
        notes.append(
            f"Among the factors, named like a score: {listed(scores)}. If that is a model's output, "
            "and no input such as a bureau's score, name it as one (--score)."
        )
    gini, where = (
        (_gini(tested), "on the validation rows")
        if test
        else (_out_of_fold(training, names, spec), "out of fold")
    )
    said = (
        "too few cases to test it on" if math.isnan(gini) else f"a Gini of {PERCENT(gini)} {where}"
    )
    headline = f"A scorecard of {counted(len(card.terms), 'factor')} has {said}."
    findings = leak_findings(sample, spec)
    section = Section("Scorecard", headline, findings=findings, parts=card_parts(card, tested))
    notes += [
        *(repeating("screen", book, given) or ())[:1],
        *(guess.text for guess in book.guesses),
    ]
    notes += [
        found.text for found in (*data_section(sample, every_column=True).findings, *findings)
    ]
    if out := given.get("out"):
        writers = {
            ".json": lambda: card_json(card).encode(),
            ".sql": lambda: card_sql(card, given.get("dialect"), spec.roles.id).encode(),
            ".xlsx": lambda: card_workbook(card, section),
        }
        write_whole(out, writers[out.suffix.lower()]())
    if rows_file := given.get("save_sample"):
        write_whole(rows_file, scored_rows(book.table, card, rows_file.suffix.lower()))
    factors = [
        {"name": term.name, "form": term.form, "coefficient": term.coefficient, "share": share}
        for term, share in zip(card.terms, shares_of(card), strict=True)
    ]
    record = {
        "format": 1,
        "version": __version__,
        "gini": gini,
        "factors": factors,
        "left_out": tested.fitted.left_out,
        "notes": notes,
    }
    for note in notes:
        say(note, sys.stderr)
    say(
        (to_json(record) if flags.json else to_text([replace(section, findings=())])).rstrip(),
        sys.stdout,
    )
    return 0
