"""The what-if explorer: what shape is worth at a given Gini. It needs no data."""

from __future__ import annotations

from scorelab.analyses.discrimination.cutoffs import dip_findings
from scorelab.analyses.discrimination.what_if_charts import (
    USUAL_SHAPES,
    fall_plot,
    families_plot,
    target_plots,
    two_models_plot,
)
from scorelab.charts.theme import model_colour
from scorelab.checks import sources
from scorelab.checks.analysis import Analysis, always, never
from scorelab.checks.declared import Discrimination
from scorelab.checks.findings import Finding
from scorelab.checks.formats import PERCENT, RATE, TEXT, THREE, TWO, share
from scorelab.checks.levels import note
from scorelab.checks.section import Grid, KeyFigure, Part, Section
from scorelab.errors import joined
from scorelab.spec.spec import WhatIf
from scorelab.stats.binormal import Binormal, gini_needed
from scorelab.stats.h_measure import h_measure

_METHOD = (
    "Both models follow the binormal curve with the same Gini; no data is used. The best slice is "
    "as large as the rejected one. The starting values are those of the paper's example.",
)


def _target(case: WhatIf) -> tuple[Finding, bool]:
    """What the target asks of a model, and whether any model can give it."""
    needed = [
        gini_needed(
            case.target_fall,
            rejection_rate=case.rejection_rate,
            bad_rate=case.bad_rate,
            shape=shape,
        )
        for shape in USUAL_SHAPES
    ]
    target = f"A {share(case.target_fall)} fall"
    if not all(abs(gini) < 1 for gini in needed):
        return note(
            Discrimination.target,
            f"{target} is out of reach at this rejection rate, even for a perfect model.",
        ), False
    pairs = list(zip(needed, USUAL_SHAPES, strict=True))
    parts = [f"{PERCENT(gini)} at shape {shape:g}" for gini, shape in pairs if gini > 0]
    easy = [f"{shape:g}" for gini, shape in pairs if gini <= 0]
    said = [f"{target} needs a Gini of {joined(parts)}."] if parts else []
    if easy:
        said.append(
            f"At shape {joined(easy)}, any Gini above 0 gives {'it' if parts else target.lower()}."
        )
    return note(Discrimination.target, " ".join(said)), bool(parts)


def what_if_section(case: WhatIf) -> Section:
    models = {
        "Model I": Binormal(case.gini, case.first_shape),
        "Model II": Binormal(case.gini, case.second_shape),
    }
    rate, bad_rate, best = case.rejection_rate, case.bad_rate, f"best {share(case.rejection_rate)}"
    target, reachable = _target(case)
    figures, rows, falls, findings = [], [], [], [target]
    for at, (name, model) in enumerate(models.items()):
        left, top = (model.approved_bad_rate(cut, bad_rate) for cut in (rate, 1 - rate))
        fall = 1 - left / bad_rate
        figures += [
            KeyFigure(
                f"Approved bad rate · {name}",
                RATE(left),
                f"A fall of {PERCENT(fall)}",
                model_colour(at),
            ),
            KeyFigure(f"Bad rate of the {best} · {name}", RATE(top), "", model_colour(at)),
        ]
        falls.append(f"by {PERCENT(fall)} at shape {TWO(model.shape)}")
        rows.append((name, model.shape, left, fall, top, h_measure(model, bad_rate=bad_rate)))
        findings += dip_findings(name, model, rate, rate)
    columns = {"Model": TEXT, "Shape": TWO, "Approved bad rate": RATE, "Fall": PERCENT}
    columns |= {f"Bad rate of the {best}": RATE, "H-measure": THREE}
    other_gini = case.gini - 0.2 if case.gini > 0.25 else case.gini + 0.2
    parts = [
        Part(
            "What shape is worth",
            lambda: [
                families_plot([case.gini, other_gini]),
                fall_plot(models, rate, bad_rate),
                Grid("The two models", columns, rows),
            ],
        )
    ]
    if reachable:
        parts.append(
            Part(
                "Gini needed for the target",
                lambda: target_plots(models, case.target_fall, rate, bad_rate),
            )
        )
    return Section(
        "What if",
        f"At a Gini of {PERCENT(case.gini)}, rejecting the riskiest {share(rate)} lowers a bad rate "
        f"of {share(bad_rate)} {joined(falls)}.",
        figures,
        two_models_plot(models),
        findings,
        parts,
        _METHOD,
        (sources.KOCHANSKI,),
    )


WHAT_IF = Analysis(
    "what_if",
    "What if",
    "Discrimination",
    lambda book, *_: what_if_section(book.spec.what_if),
    applies=always,
    judges=never,
    needs_outcomes=False,
    own_settings=("what_if",),
)
