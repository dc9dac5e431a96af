"""One model over time: its figures from review to review, and each review as it was filed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from scorelab.charts import theme
from scorelab.charts.spec import Axis, Line, Plot
from scorelab.checks.formats import COUNT, PERCENT, RATE, TEXT, THREE, TWO
from scorelab.checks.section import Grid
from scorelab.library.database import Library
from scorelab.library.entries import Entry, Model
from scorelab.library.models import documents_of
from scorelab.library.overview import light_cell
from scorelab.report.result import load_result
from scorelab.report.review_file import load_review
from scorelab.report.story import Story, story_of
from scorelab.spec.sign_off import SignOff


@dataclass(frozen=True)
class Filed:
    """A review as it was signed."""

    entry: Entry
    story: Story
    words: SignOff


def filed_review(library: Library, entry: Entry) -> Filed:
    kept = documents_of(library, entry.id)
    story = story_of(load_result(kept.result), load_result(kept.earlier) if kept.earlier else None)
    words = load_review(kept.review_file).settings.pack if kept.review_file else SignOff()
    return Filed(entry, story, words.as_printed())


def _labels(entries: Sequence[Entry]) -> tuple[str, ...]:
    """Quarterly extracts that all start in 2022 share a period, so their last months tell them apart."""
    periods = [entry.period for entry in entries]
    is_plain = len(set(periods)) == len(periods) and all(p and " " not in p for p in periods)
    names = (
        periods if is_plain else [e.until or e.period if e.period else str(e.day) for e in entries]
    )
    if len(set(names)) < len(names):
        names = [f"{name} (no. {entry.id})" for name, entry in zip(names, entries, strict=True)]
    return tuple(names)


_TRENDS = (
    ("Gini", "Gini", True, {"gini": "Gini"}),
    ("C index", "C index", False, {"c_index": "C index"}),
    ("Shape of the ROC curve", "Binormal shape", False, {"shape": "Shape"}),
    ("PD against default rate", "Rate", True, {"pd": "PD", "default_rate": "Default rate"}),
    ("Highest PSI", "PSI", False, {"psi": "PSI"}),
    ("Realised less estimated LGD", "Gap", True, {"lgd_gap": "Gap"}),
)


def trend_plots(model: Model) -> Iterator[Plot]:
    entries = [entry for entry in model.standing if not entry.scope] or model.standing
    along = Axis("", labels=_labels(entries), limits=(-0.5, len(entries) - 0.5))
    for title, unit, is_share, figures in _TRENDS:
        lines = []
        for (figure, name), colour in zip(figures.items(), (theme.BLUE, theme.RUST), strict=False):
            values = {
                at: value
                for at, entry in enumerate(entries)
                if (value := getattr(entry.trend, figure)) is not None
            }
            if values:
                x, y = list(values), list(values.values())
                lines.append(Line(name, x, y, colour, len(figures) > 1, markers=True))
        if every := [value for line in lines for value in line.y]:
            # An axis that hugs the values would make noise look like a trend.
            low, high = (
                min(0, 1.2 * min(every)),
                max(1.2 * max(every), 0.12 if unit == "PSI" else 0.01),
            )
            yield Plot(title, along, Axis(unit, is_share, (low, high)), lines)


def _remark(entry: Entry) -> str:
    remarks = (
        "Monitoring" if entry.monitoring else "",
        entry.scope,
        "" if entry.version else "Imported",
        f"Corrects no. {entry.corrects}" if entry.corrects else "",
        f"Corrected by no. {entry.corrected_by}" if entry.corrected_by else "",
    )
    return "; ".join(filter(None, remarks))


def reviews_grid(model: Model) -> Grid:
    figures = {
        "Cases": ("cases", COUNT),
        "Gini": ("gini", PERCENT),
        "C index": ("c_index", THREE),
        "Shape": ("shape", TWO),
        "PD": ("pd", RATE),
        "Default rate": ("default_rate", RATE),
        "PSI": ("psi", THREE),
    }
    columns = {"No.": TEXT, "Period": TEXT, "Overall": TEXT}
    columns |= {name: form for name, (_, form) in figures.items()}
    columns |= dict.fromkeys(("Filed", "Author", "Version", "Remark"), TEXT)
    rows = [
        [
            *(str(entry.id), entry.period, light_cell(entry.light)),
            *(getattr(entry.trend, figure) for figure, _ in figures.values()),
            *(str(entry.day), entry.author, entry.version, _remark(entry)),
        ]
        for entry in model.entries
    ]
    blank = [name for at, name in enumerate(columns) if all(row[at] in (None, "") for row in rows)]
    return Grid("Filed reviews", columns, rows).without(*blank if rows else ())


def filed_words(entry: Entry) -> str:
    by = entry.author and f" by {entry.author}"
    how = f"filed on {entry.day}{by}, with scorelab {entry.version}"
    said = f"Review no. {entry.id}, {how if entry.version else f'imported on {entry.day}'}."
    if entry.corrected_by:
        return f"{said} It was corrected by no. {entry.corrected_by}."
    return said + (f" It corrects no. {entry.corrects}." if entry.corrects else "")
