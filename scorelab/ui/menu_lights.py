"""Each page's light in the menu, and the pages that this sample cannot fill set back."""

from __future__ import annotations

from scorelab.charts.theme import SIGNS
from scorelab.checks.check import WORST_FIRST, Level
from scorelab.errors import InputError
from scorelab.models.factors import defining_columns
from scorelab.report.catalogue import ANALYSES, judging
from scorelab.report.main_tests import is_unsettled
from scorelab.report.review import Review
from scorelab.report.verdict import reviewed
from scorelab.sample.book import Book
from scorelab.spec.sign_off import VERDICT
from scorelab.ui.menu import TITLES
from scorelab.ui.role_controls import columns_of_kind
from scorelab.ui.workspace import Workspace

# A larger sample has its lights once the Summary has reviewed it, so that no other page waits for them.
_MOST_ROWS_UNASKED = 100_000
_SHAPES = {"red": "none", "amber": "polygon(50% 0, 100% 100%, 0 100%)", "green": "circle(50%)"}
_WITHOUT_A_SAMPLE = "data", "what_if", "models"
# These are filled by what is chosen on them, and need no more than the other page named.
_SET_UP_THERE = {"model_selection": "healing", "scorecard": "data"}


def page_lights(review: Review) -> dict[str, Level]:
    """The worst of each page's findings. As in a theme, an open main test leaves no green."""
    lights: dict[str, Level] = {}
    for found in sorted(review.findings, key=lambda found: -WORST_FIRST.index(found.level)):
        is_unearned = found.level == "green" and is_unsettled(found.theme, review.findings)
        if found.page and found.level != "note" and not is_unearned:
            lights[found.page] = found.level
    verdict = review.lights[VERDICT].level
    return lights | ({"summary": verdict} if verdict else {})


def keep_lights(workspace: Workspace, review: Review) -> None:
    workspace.lights = page_lights(review)
    filled = {*review.subject.sections, *workspace.lights}
    workspace.without_result = frozenset(judging(workspace.spec)) - filled


def work_out_lights(workspace: Workspace) -> None:
    book = workspace.book
    if book and workspace.lights is None and len(book.table.frame) <= _MOST_ROWS_UNASKED:
        try:
            keep_lights(workspace, reviewed(book)[0])
        except InputError:  # the pages say why there is no verdict
            workspace.lights = {}


def _has_numbers_to_heal(book: Book) -> bool:
    """By the columns' types alone, since screening them would keep every page waiting."""
    return bool(set(columns_of_kind(book.table, "number")) - defining_columns(book.spec.roles))


def unfilled(workspace: Workspace) -> list[str]:
    spec = workspace.spec
    if workspace.book is None or not ANALYSES["data"].suits(spec):
        return [name for name in TITLES if name not in _WITHOUT_A_SAMPLE]
    lacking = [
        name
        for name, each in ANALYSES.items()
        if not (each.suits(spec) or ANALYSES[_SET_UP_THERE.get(name, name)].suits(spec))
    ]
    lacking += sorted(workspace.without_result)
    if not _has_numbers_to_heal(workspace.book):
        lacking.append("healing")
    return [name for name in lacking if name not in _WITHOUT_A_SAMPLE]


def menu_style(workspace: Workspace, first: str) -> str:
    def link(name: str) -> str:
        return f'[data-testid="stSidebarNavLink"][href$="/{"" if name == first else name}"]'

    lights = (workspace.book and workspace.lights) or {}
    rules = [f"{link(name)} {{ opacity: 0.45; }}" for name in unfilled(workspace)]
    rules += [
        f"{link(name)}::after {{ background: {SIGNS[level]}; clip-path: {_SHAPES[level]}; }}"
        for name, level in lights.items()
    ]
    return f"<style>{' '.join(rules) or ' '}</style>"
