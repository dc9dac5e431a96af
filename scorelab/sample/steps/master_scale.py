"""A master scale laid over a sample: PDs from its grades, or grades and PDs from its scores."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from scorelab.errors import InputError, Remedy, counted, listed, quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.facts import BAND
from scorelab.reading.further_files import SCALE, about
from scorelab.reading.grades import NOT_RATED, grade_keys, rating_order
from scorelab.reading.numbers import number_text
from scorelab.reading.stack import with_built_columns
from scorelab.reading.table import Table, column_of, kind_of
from scorelab.reading.vocabulary import label_key
from scorelab.sample.guesses.columns import suggest_roles
from scorelab.sample.labels import labels_of
from scorelab.sample.pds import DIVISORS, UNIT_WORDS
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.scale_file import check_scale, in_score_order
from scorelab.sample.support import fact_of, full_sizes, known_together, source_rows
from scorelab.sample.values import numbers_of
from scorelab.spec.recipe import MasterScale
from scorelab.spec.roles import Score
from scorelab.stats.inputs import Array

SCALE_GRADE, SCALE_PD = "Master scale grade", "Master scale PD"
_SAME_PD = 0.02


def places_of_labels(table: Table, column: str, scale: MasterScale) -> Array:
    labels, grades = labels_of(table, column), [band.grade for band in scale.bands]
    keys = grade_keys([*map(labels.key, grades), *labels.names])
    place = {key: at for at, key in enumerate(keys[: len(grades)])}
    exact = {labels.key(grade): at for at, grade in enumerate(grades)}
    found = [
        exact.get(label_key(name), place.get(key, -1))
        for name, key in zip(labels.names, keys[len(grades) :], strict=True)
    ]
    return np.array(found, np.intp)


def _by_grades(
    table: Table, column: str, scale: MasterScale, making: Making
) -> tuple[Table, Array]:
    labels, of_labels = labels_of(table, column), places_of_labels(table, column, scale)
    if not labels.real_names:
        raise InputError(f"{quoted(column)} is blank throughout, so the master scale gives no PD.")
    if not (of_labels >= 0).any():
        raise InputError(
            f"The master scale has none of the grades in {quoted(column)}: {listed(labels.real_names)}. "
            f"Its own are {listed(band.grade for band in scale.bands)}."
        )
    place = np.append(of_labels, -1)[labels.codes]
    beyond = [
        name
        for name, at in zip(labels.names, of_labels, strict=True)
        if at < 0 and name in labels.real_names and label_key(name) not in NOT_RATED | words.EXITS
    ]
    if uncovered := [name for name in beyond if not words.DEFAULT_GRADE.fullmatch(name)]:
        making.say(
            "off_the_scale",
            f"The master scale lacks {listed(uncovered)}, which {quoted(column)} has in "
            f"{counted(source_rows(table, labels.among(uncovered)), 'row')}. "
            "Those rows have no grade, and no PD from it.",
            doubt=True,
        )
    on_scale = [name for at, name in sorted(zip(of_labels, labels.names, strict=True)) if at >= 0]
    order = (*on_scale, *(name for name in beyond if name not in uncovered))
    making.fix(grade=column, grade_order=order)
    making.scores.append(Score(column, "riskier", order))
    if uncovered:  # they have no place in the order
        blanked = table.frame[column].mask(labels.among(uncovered))
        table = replace(with_built_columns(table, {column: blanked}), words=table.words)
    return table, place


def places_of_scores(scores: Array, scale: MasterScale) -> Array:
    """A bound that two grades share belongs to the higher scores, unless only upper bounds are given."""
    bands = in_score_order(scale.bands)
    places = np.array([*map(scale.bands.index, bands), -1])
    lows = np.array([-np.inf if band.low is None else band.low for band in bands])
    highs = np.array([np.inf if band.high is None else band.high for band in bands])
    unbounded = [band for band in scale.bands if band not in bands]
    live = [b for b in unbounded if b.pd < DIVISORS[scale.unit]]
    # With one column of bounds, the grade at the open end has a blank.
    rest = scale.bands.index(live[0]) if len(live) == 1 else -1
    if np.isinf(lows).all():
        places[-1] = rest
        return np.where(np.isnan(scores), -1, places[np.searchsorted(highs, scores)])
    if np.isinf(highs).all():
        places[-1] = rest
    at = np.searchsorted(lows, scores, "right") - 1
    # Between 649 and 650, a score of 649.5 has not reached the next grade.
    following, step = np.append(lows[1:], np.inf), _step(np.concatenate((lows, highs)))
    reach = np.where(following - np.nan_to_num(highs) <= step * 1.001, following, highs)
    inside = (at < 0) | (scores <= reach[at])
    return np.where(inside & ~np.isnan(scores), places[at], -1)


def _step(bounds: Array) -> float:
    """The last decimal place that the bounds are written to."""
    finite = bounds[np.isfinite(bounds)]
    return next((10.0**-n for n in range(9) if np.allclose(finite, finite.round(n), 0, 1e-12)), 0)


def _by_scores(
    table: Table, column: str, scale: MasterScale, making: Making
) -> tuple[Table, Array]:
    scores = numbers_of(table, column).astype(float)
    place = places_of_scores(scores, scale)
    if (bands := fact_of(table, BAND)) is not None:  # a grid's cell may span two grades
        place = np.where(np.isnan(bands), place, bands).astype(np.intp)
    if len(outside := scores[is_outside := (place < 0) & ~np.isnan(scores)]):
        rows = counted(source_rows(table, is_outside), "row")
        ends = " to ".join(dict.fromkeys(map(number_text, (outside.min(), outside.max()))))
        text = f"The master scale does not cover {quoted(column)} in {rows}"
        if (place < 0).all():
            raise InputError(f"{text}, which are all: the scores run from {ends}.")
        making.say(
            "off_the_scale", f"{text}, with {ends}. They get no grade or PD from it.", doubt=True
        )
    grades, by_score = [band.grade for band in scale.bands], in_score_order(scale.bands)
    making.fix(grade=SCALE_GRADE, grade_order=tuple(grades))
    making.scores += [
        Score(column, "safer" if by_score[0].pd > by_score[-1].pd else "riskier"),
        Score(SCALE_GRADE, "riskier", tuple(grades)),
    ]
    return with_built_columns(table, {SCALE_GRADE: pd.Categorical.from_codes(place, grades)}), place


def _check_order(scale: MasterScale, making: Making) -> None:
    grades = [band.grade for band in scale.bands]
    by_score = [band.grade for band in in_score_order(scale.bands)]
    for usual in filter(None, (by_score, list(rating_order(grades) or ()))):
        own = [grade for grade in grades if grade in usual]
        if own not in (usual, usual[::-1]):
            making.say(
                "scale_order",
                f"The master scale's PDs do not follow its grades. By PD, they run {', '.join(grades)}.",
                doubt=True,
            )
        return


def _compare_pds(table: Table, name: str, of_scale: Array, making: Making) -> None:
    own = numbers_of(table, name)
    both = ~np.isnan(own) & ~np.isnan(of_scale)
    own, of_scale, sizes = own[both], of_scale[both], full_sizes(table)[both]
    differing = min(
        int(sizes[~np.isclose(own / divisor, of_scale, _SAME_PD, 0)].sum())
        for divisor in DIVISORS.values()
    )
    agreement = f"differs from it in {counted(differing, 'row')}" if differing else "agrees with it"
    if not known_together(table, name, SCALE_PD):
        agreement = "was not compared with it"
    if making.roles.pd:
        making.say(
            "scale_pds",
            f"The PD that is tested is {quoted(name)}, and not the master scale's. It {agreement}.",
        )
    else:
        text = (
            f"The PD that is tested is the master scale's, and not {quoted(name)} (--pd), "
            f"which {agreement}."
        )
        making.say("scale_pds", text, Remedy(f"Test {name}", "roles.pd", name))


def with_scale(table: Table, scale: MasterScale, making: Making) -> Table:
    with about(SCALE):
        check_scale(scale)
    roles = making.roles
    score = next((each.column for each in roles.scores), None)
    graded = roles.grade or (making.definition.status if not score else None)
    is_number = score is not None and kind_of(column_of(table, score)) == "number"
    if not graded and score and is_number and scale.has_bounds:
        table, place = _by_scores(table, score, scale, making)
    elif column := graded or score:
        if not graded and is_number and table.frame[column].nunique() > 2 * len(scale.bands):
            raise InputError(
                f"The master scale has no score bounds, so it cannot grade {quoted(column)}. "
                'Add the columns "Score from" and "Score to" to it, or name the grade (--grade).'
            )
        table, place = _by_grades(table, column, scale, making)
    else:
        raise InputError("A master scale needs the grade (--grade), or a score (--score).")
    _check_order(scale, making)
    unit = scale.unit if roles.pd else roles.pd_unit or scale.unit
    pds = np.array([*(band.pd / DIVISORS[unit] for band in scale.bands), np.nan])[place]
    if own := roles.pd or suggest_roles(table).pd:
        _compare_pds(table, own, pds, making)
    if roles.pd:
        return table
    if not roles.pd_unit:
        making.guess(
            "pd_unit",
            f"Guessed that the master scale's PDs are in {UNIT_WORDS[unit]}, and so reach "
            f"{100 * scale.bands[-1].pd / DIVISORS[unit]:.4g}% (set with --pd-unit).",
        )
    making.fix(pd=SCALE_PD, pd_unit="fraction")
    return with_built_columns(table, {SCALE_PD: pds})
