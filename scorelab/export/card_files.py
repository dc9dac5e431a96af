"""The ways in which a scorecard leaves: JSON, SQL, a workbook and the scored rows."""

from __future__ import annotations

from scorelab.analyses.factors.card_exhibits import scale_words
from scorelab.checks.section import Section
from scorelab.export.documents import writable
from scorelab.export.row_files import as_written, to_csv, with_more
from scorelab.models.sql import checked_dialect, points_expression, select
from scorelab.reading.table import Table
from scorelab.report.pack import Chapter
from scorelab.sample.card_points import pds_at, reasons_of, total_points
from scorelab.sample.steps.saved_card import points_by_factor
from scorelab.spec.card import Card
from scorelab.spec.sign_off import SignOff


def card_sql(card: Card, dialect: str | None, key: str | None) -> str:
    dialect = checked_dialect(dialect)
    remarks = (
        "-- Numbers and flags must be stored as such (10% as 0.1), and categories as their text.\n"
    )
    if card.suspects:
        remarks += "-- This scorecard rests on a suspected leak.\n"
    return remarks + select({"points": points_expression(card, dialect)}, dialect, key)


def card_workbook(card: Card, section: Section) -> bytes:
    """A sheet for each part of the section that tells of the card."""
    from scorelab.export.workbook import chapters_workbook  # slow to load

    lead, *others = section.parts
    first = Section("Scorecard", section.headline, section.figures, findings=section.findings)
    sheets = [(first, lead), *((Section(part.title, ""), part) for part in others)]
    chapters = [Chapter(own, "", {"": list(part.exhibits())}, "") for own, part in sheets]
    return chapters_workbook(SignOff("Scorecard"), [scale_words(card)], writable(chapters))


def scored_rows(table: Table, card: Card, ending: str = ".csv") -> bytes:
    by_factor = points_by_factor(table, card)
    points = total_points(card, by_factor)
    columns = {"Points": points, "Scorecard PD": pds_at(card, points)} | reasons_of(card, by_factor)
    frame = with_more(as_written(table), columns)
    return frame.to_parquet(index=False) if ending == ".parquet" else to_csv(frame)
