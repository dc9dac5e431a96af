"""The grade against another opinion on the same obligors: the model's own, or an agency's."""

from __future__ import annotations

from scorelab.analyses.stability.gradings import Gradings, Opinions, opinions_of
from scorelab.analyses.stability.matrix import matrix_exhibits, move_record
from scorelab.checks.analysis import Record
from scorelab.checks.declared import Discrimination, Stability
from scorelab.checks.evidence import Test
from scorelab.checks.findings import Finding
from scorelab.checks.formats import COUNT, P_VALUE, PERCENT, TWO
from scorelab.checks.judge import Judge
from scorelab.checks.levels import note
from scorelab.checks.section import Exhibit, Grid, KeyFigure, Part, Section
from scorelab.errors import counted, quoted
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec
from scorelab.stats.migration import move_shares


def _moves(found: Gradings) -> str:
    up, level, down = map(PERCENT, move_shares(found.counts))
    return f"{up} up, {level} level and {down} down"


def _gini_finding(found: Opinions, column: str, is_model: bool, judge: Judge) -> Finding:
    lead, (other, own) = 2 * found.test.difference, map(PERCENT, found.ginis)
    clear = judge.of_p(found.test.p_value) != "green"
    if is_model:
        change = "lower" if lead > 0 else "raise"
        differs, alike = (
            f"Overrides {change} the Gini from {other} to {own}",
            f"Overrides do not clearly change the Gini: {own} against {other} before them",
        )
    else:
        ranks = f"The grades rank {'worse' if lead > 0 else 'better'} than {column}"
        differs, alike = (
            f"{ranks}: a Gini of {own} against {other}",
            f"The grades and {column} do not differ clearly: a Gini of {own} against {other}",
        )
    return judge.test(
        Test(
            check=Discrimination.overrides if is_model else Discrimination.external,
            subject=column,
            value=lead,
            counts=is_model,
            p_value=found.test.p_value,
            among=2,
            size=lead,
            std_error=2 * found.test.std_error,
            basis=counted(found.defaults, "default"),
            named="paired test",
            fails=differs,
            holds=differs if clear and lead < 0 else alike,
            untested=f"The grades and {column} have no paired test: {found.test.undefined}.",
        )
    )


def opinion_section(sample: Sample, column: str, title: str, spec: Spec, judge: Judge) -> Section:
    found, is_model = opinions_of(sample, column), column == sample.roles.model_grade
    findings = [_gini_finding(found, column, is_model, judge)]
    figures = [
        KeyFigure(
            f"Gini · {column}", PERCENT(found.ginis[0]), f"{PERCENT(found.ginis[1])} for the grade"
        )
    ]
    if (gradings := found.gradings) is None:
        text = f"{quoted(column)} is on another scale than the grade, so only their Ginis are compared."
        return Section(
            title,
            findings[0].text,
            figures,
            None,
            [*findings, note(Stability.other_scale, text, column)],
        )
    changed, gap = 1 - move_shares(gradings.counts)[1], gradings.notches
    graded = gradings.counts[:, :-2].sum()
    stated = (
        f"{COUNT(changed * graded)} of {counted(graded, 'grade')} were overridden"
        if is_model
        else f"The grade differs from {column} in {PERCENT(changed)} of the cases"
    )
    told = note(
        Stability.overrides if is_model else Stability.external,
        f"{stated}: {_moves(gradings)}."
        + f" A blank {quoted(column)} was read as no override." * found.sparse,
        column,
        changed,
    )
    chart, grid = matrix_exhibits(title, gradings, column, str(sample.roles.grade), exits=False)
    row = (
        *move_shares(gradings.counts),
        gap.mean,
        *gap.confidence_interval(spec.policy.confidence_level),
        *found.ginis,
        found.test.p_value,
    )
    columns = dict.fromkeys(("Up", "Level", "Down"), PERCENT) | dict.fromkeys(
        ("Mean notches down", "From", "To"), TWO
    )
    columns |= {"Gini of the other": PERCENT, "Gini of the grade": PERCENT, "Paired p": P_VALUE}
    figures.insert(
        0,
        KeyFigure(
            "Overridden" if is_model else f"Differs from {column}",
            PERCENT(changed),
            _moves(gradings),
        ),
    )
    exhibits: list[Exhibit] = [Grid(f"From {column} to the grade", columns, [row]), grid]
    return Section(
        title, told.text, figures, chart, [*findings, told], [Part(title, lambda: exhibits)]
    )


def opinion_record(role: str, sample: Sample, spec: Spec) -> Record | None:
    if (column := getattr(sample.roles, role)) is None or sample.roles.monitoring:
        return None
    found = opinions_of(sample, column)
    record = {"other_gini": found.ginis[0], "gini": found.ginis[1], "p_value": found.test.p_value}
    if (gradings := found.gradings) is None:
        return record | dict.fromkeys(("grades", "up", "level", "down", "counts", "mean_notches"))
    return (
        record
        | move_record(gradings)
        | {"counts": gradings.counts[:, :-2], "mean_notches": gradings.notches.mean}
    )
