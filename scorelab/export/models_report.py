"""All models in one deck, PDF or workbook."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scorelab.checks.section import Exhibit, Grid, Section
from scorelab.export.documents import writable
from scorelab.export.slide import Slide, table_slides
from scorelab.export.storyboard import summary_slides
from scorelab.export.templates import Template
from scorelab.library.database import Library
from scorelab.library.entries import Model
from scorelab.library.history import Filed, filed_review, filed_words, reviews_grid, trend_plots
from scorelab.library.overview import (
    actions_grid,
    overview_grid,
    overview_headline,
    worst_models_first,
)
from scorelab.report.pack import Chapter
from scorelab.report.summary import themes_grid
from scorelab.spec.sign_off import SignOff

MODEL_FORMATS = ".pdf", ".pptx", ".xlsx"
_TITLE, _CHARTS_A_SLIDE = "Models under review", 4
Reviewed = tuple[Model, Filed | None]


def _with_rows(*grids: Grid) -> list[Exhibit]:
    return [grid for grid in grids if grid.rows]


def _overdue(models: Sequence[Model]) -> Grid:
    return actions_grid(models, "Overdue actions", only_overdue=True)


def _chapter(model: Model, last: Filed | None) -> Chapter:
    tables = _with_rows(reviews_grid(model), actions_grid([model], "Actions").without("Model"))
    if last is None:
        return Chapter(Section(model.title, "It has no review yet."), "", {"": tables}, "")
    story = last.story
    problems = [replace(each.lead, text=each.text) for each in story.problems]
    section = Section(model.title, f"{story.headline} {story.trend}".strip(), findings=problems)
    small_print = " ".join(filter(None, (story.basis, story.untested, filed_words(last.entry))))
    themes = replace(themes_grid(story), caption=small_print)
    reason = story.light.reason and f"The validator's reason: {story.light.reason}"
    comment = "\n".join(filter(None, (reason, last.words.conclusion)))
    return Chapter(section, comment, {"": [themes, *trend_plots(model), *tables]}, "")


def _chapters(reviewed: Sequence[Reviewed]) -> list[Chapter]:
    models = [model for model, _ in reviewed]
    tables = _with_rows(overview_grid(models), _overdue(models))
    lead = Chapter(Section("Overview", overview_headline(models)), "", {"": tables}, "")
    return [lead, *(_chapter(*each) for each in reviewed)]


def _slides(reviewed: Sequence[Reviewed]) -> Iterator[Slide]:
    models = [model for model, _ in reviewed]
    yield from table_slides(overview_headline(models), "", overview_grid(models))
    if (overdue := _overdue(models)).rows:
        yield from table_slides(overdue.title, "", overdue)
    for model, last in reviewed:
        if last is None:
            continue
        slide, *more = summary_slides(last.story, last.words.conclusion)
        label = f"{model.title}, {last.entry.label}"
        yield replace(slide, label=label, notes=[*slide.notes, filed_words(last.entry)])
        yield from (replace(each, label=label) for each in more)
        plots = list(trend_plots(model)) if len(model.standing) > 1 else []
        for at in range(0, len(plots), _CHARTS_A_SLIDE):
            title = f"{model.title} over {len(model.standing)} reviews"
            yield Slide(title, "", panels=plots[at : at + _CHARTS_A_SLIDE])


def models_report(
    library: Library, models: Sequence[Model], ending: str, template: Template | None = None
) -> bytes:
    """Each format's libraries load only when it is asked for."""
    reviewed: list[Reviewed] = writable(
        [
            (model, filed_review(library, model.standing[-1]) if model.standing else None)
            for model in worst_models_first(models)
        ]
    )
    choice, cover = SignOff(title=_TITLE), [datetime.date.today().isoformat()]
    if any(model.simulated for model in models):
        cover.append("The models that are marked as simulated rest on no real data.")
    if ending == ".pdf":
        from scorelab.export.pdf import chapters_pdf

        return chapters_pdf(choice, cover, _chapters(reviewed))
    if ending == ".xlsx":
        from scorelab.export.workbook import chapters_workbook

        return chapters_workbook(choice, cover, _chapters(reviewed))
    from scorelab.export.slides import deck_of

    return deck_of(choice, cover, None, _slides(reviewed), template.content if template else None)
