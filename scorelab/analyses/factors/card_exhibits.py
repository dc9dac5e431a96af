"""A scorecard to read: its factors, their points, and the reasons for a low score."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from scorelab.charts import theme
from scorelab.charts.spec import Axis, Bars, Line, Plot, Points, Series, guide
from scorelab.checks.formats import P_VALUE, PERCENT, TEXT, THREE, TWO, Format
from scorelab.checks.section import Grid
from scorelab.models.card_file import COLUMNS, shares_of, table_rows
from scorelab.models.card_fitting import Fitted
from scorelab.reading.numbers import number_text
from scorelab.sample.card_points import reasons_of, total_points, usual_points
from scorelab.spec.card import Card, Term
from scorelab.stats.inputs import Array

POINTS = Format("z,.1f", "#,##0.0")
SIGNED = Format("+z,.1f", "+#,##0.0;-#,##0.0;0.0")
_FORMS = {
    "phi": "Healed with Φ",
    "psi": "Healed with Ψ",
    "free": "Each value",
    "categories": "Categories",
}
_MOST_CATEGORIES, _LOW_SHARE = 15, 0.1


def _form(term: Term) -> str:
    rise = term.evidence[-1] - term.evidence[0]
    plain = "Gaps or codes" if not rise else "Higher is safer" if rise > 0 else "Higher is riskier"
    return _FORMS.get(term.form, plain)


def _span(card: Card, term: Term) -> tuple[float, float]:
    every = card.weight(term) * np.array(
        [*term.evidence, term.missing, *dict(term.special).values()]
    )
    return every.min(), every.max()


def scale_words(card: Card) -> str:
    scale = card.scale
    return (
        f"{scale.base_score:g} points mean {scale.base_odds:g} goods for each bad, "
        f"and {scale.points_to_double:g} more double that."
    )


def factors_grid(card: Card, fitted: Fitted | None = None) -> Grid:
    columns = {"Factor": TEXT, "Enters as": TEXT, "Share": PERCENT, "Coefficient": THREE}
    columns |= {"Fewest points": SIGNED, "Most points": SIGNED}
    rows: list[tuple] = [
        (
            term.name + (" (a leak?)" if term.name in card.suspects else ""),
            *(_form(term), share, term.coefficient, *_span(card, term)),
        )
        for term, share in zip(card.terms, shares_of(card), strict=True)
    ]
    if fitted:
        columns |= {"p-value on entry": P_VALUE, "VIF": TWO}
        rows = [
            (*row, *more)
            for row, *more in zip(rows, fitted.p_values, fitted.inflation, strict=True)
        ]
    caption = "In the order in which they entered. A share is of the spread of the points."
    return Grid("The factors", columns, rows, caption)


def span_plot(card: Card) -> Plot | None:
    order = np.argsort(-shares_of(card), kind="stable")
    if not len(order):
        return None
    terms, rows = [card.terms[at] for at in order], np.arange(len(order))
    series: list[Series] = [
        Line(term.name, _span(card, term), [row, row], theme.SKY, in_legend=False, width=10)
        for row, term in enumerate(terms)
    ]
    series.append(Points("Mean", usual_points(card)[order], rows, theme.INK, in_legend=False))
    names = Axis("", labels=tuple(term.name for term in terms), downward=True)
    caption = f"Each runs from its fewest points to its most, with its mean. {scale_words(card)}"
    return Plot("Points by factor", Axis("Points"), names, series, caption=caption)


def _term_plot(card: Card, term: Term) -> Plot:
    weight, up = card.weight(term), Axis("Points")
    points, gap = weight * np.array(term.evidence), weight * term.missing
    others = [
        f"code {number_text(code)} gets {SIGNED(weight * each)}" for code, each in term.special
    ]
    caption = f"{', '.join([f'A gap gets {SIGNED(gap)}', *others])}."
    if term.form != "categories":
        line = Line("Points", term.values, points, theme.BLUE, in_legend=False, markers=True)
        ends = term.values[0], term.values[-1]
        return Plot(
            term.name, Axis(term.name), up, [guide("Neutral", ends, [0, 0]), line], caption=caption
        )
    shown = np.argsort(-np.abs(points), kind="stable")[:_MOST_CATEGORIES]
    shown = shown[np.argsort(points[shown], kind="stable")]
    names = Axis("", labels=tuple(term.categories[at] for at in shown))
    bars = Bars("Points", np.arange(len(shown)), points[shown], theme.BLUE, False)
    return Plot(term.name, names, up, [bars], caption=caption)


def term_plots(card: Card) -> Iterator[Plot]:
    return (_term_plot(card, term) for term in card.terms)


def points_grid(card: Card) -> Grid:
    forms = TEXT, TEXT, THREE, THREE, POINTS
    caption = (
        "A score is the base points and those of each factor. Between two numbers, the points run in a "
        f"straight line. {scale_words(card)}"
    )
    return Grid("Points", dict(zip(COLUMNS, forms, strict=True)), table_rows(card), caption)


def reasons_grid(card: Card, by_factor: Array) -> Grid:
    total = total_points(card, by_factor)
    low = by_factor[:, total <= np.quantile(total, _LOW_SHARE)]
    reasons = list(reasons_of(card, low).values())
    first, among = (
        Counter(name for each in some for name in each) for some in (reasons[:1], reasons)
    )
    lost = usual_points(card) - low.mean(axis=1)
    rows = [
        (name, first[name] / low.shape[1], among[name] / low.shape[1], points)
        for points, name in sorted(zip(lost, card.names, strict=True), reverse=True)
    ]
    columns = {"Factor": TEXT, "The main reason": PERCENT, "Among the first three": PERCENT}
    caption = "Of the tenth of the cases with the lowest scores. A reason is a factor below its mean points."
    return Grid("Reasons for a low score", columns | {"Mean points lost": POINTS}, rows, caption)


def left_out_grid(fitted: Fitted) -> Grid:
    rows = [(name, why[0].upper() + why[1:]) for name, why in fitted.left_out.items()]
    return Grid(
        "Left out",
        {"Factor": TEXT, "Because": TEXT},
        rows,
        "" if rows else "Every candidate is in.",
    )
