"""The ROC square and the lines in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from scorelab.charts.scored import Scored, score_text
from scorelab.charts.spec import Line, Plot, Series, guide, share_axis
from scorelab.charts.theme import darker
from scorelab.stats.binormal import Binormal, binormal_curve
from scorelab.stats.curves import Curve, points_to_draw, roc_curve
from scorelab.stats.inputs import Array
from scorelab.stats.tally import Tally, runs

DASHED = "Dashed: the binormal fit."
GOODS_REJECTED = share_axis("Share of goods rejected")
BADS_REJECTED = share_axis("Share of bads rejected")
DIAGONAL = guide("No discrimination", [0, 1], [0, 1])
_MOST_MARKERS = 30


@dataclass(frozen=True, eq=False)
class _CutOffs:
    """They are thousands, so they are worded only for a chart that can show them."""

    scores: Array
    order: tuple[str, ...]

    def __iter__(self) -> Iterator[str]:
        yield "Reject none"
        for score in self.scores.tolist():
            yield f"Reject up to {score_text(score, self.order)}"


def thinned(
    model: Scored, curve_of: Callable[[Tally], Curve]
) -> tuple[Curve, Array, Iterable[str]]:
    """The curve, the points worth drawing, and the cut-off at each of them."""
    tally = model.tally if len(model.tally.scores) <= _MOST_MARKERS else runs(model.tally)
    curve = curve_of(tally)
    kept = points_to_draw(curve)
    return curve, kept, _CutOffs(tally.scores[kept[1:] - 1], model.order)


def curve_line(model: Scored, curve_of: Callable[[Tally], Curve] = roc_curve) -> Line:
    curve, kept, cuts = thinned(model, curve_of)
    few = len(model.tally.scores) <= _MOST_MARKERS
    return Line(model.name, curve.x[kept], curve.y[kept], model.colour, notes=cuts, markers=few)


def binormal_line(name: str, model: Binormal, colour: str, *, overlay: bool = False) -> Line:
    curve = binormal_curve(model)
    if overlay:
        return Line(name, curve.x, curve.y, darker(colour), in_legend=False, dash="dash", width=1.3)
    return Line(name, curve.x, curve.y, colour)


def roc_axes(title: str, series: Sequence[Series], caption: str = "") -> Plot:
    return Plot(title, GOODS_REJECTED, BADS_REJECTED, [DIAGONAL, *series], True, caption)
