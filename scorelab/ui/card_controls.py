"""A scorecard's downloads, and the choice of an SQL dialect."""

from __future__ import annotations

from functools import partial

from scorelab.checks.section import Section
from scorelab.export.card_files import card_sql, card_workbook, scored_rows
from scorelab.models.card_file import card_json
from scorelab.models.sql import DIALECTS
from scorelab.spec.card import Card
from scorelab.ui.widgets import downloads, pick_one
from scorelab.ui.workspace import Workspace


def pick_dialect(workspace: Workspace) -> None:
    titles = {name: each.title for name, each in DIALECTS.items()}
    change = partial(workspace.change, "view.sql_dialect")
    pick_one(
        "SQL dialect", list(titles), workspace.view.sql_dialect, change, names=titles, width=220
    )


def card_downloads(workspace: Workspace, card: Card, section: Section) -> None:
    dialect, key = workspace.view.sql_dialect, workspace.spec.roles.id
    pick_dialect(workspace)
    downloads(
        {
            "Scorecard as JSON": ("scorecard.json", partial(card_json, card)),
            "SQL": ("scorecard.sql", partial(card_sql, card, dialect, key)),
            "Workbook": ("scorecard.xlsx", partial(card_workbook, card, section)),
            "Scored rows": ("scored.csv", partial(scored_rows, workspace.loaded().table, card)),
        }
    )
