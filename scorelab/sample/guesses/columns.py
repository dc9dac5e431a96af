"""A first guess at which column plays which role."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from scorelab.errors import quoted
from scorelab.reading import vocabulary as words
from scorelab.reading.table import Table, kind_of
from scorelab.sample.guesses.candidates import MOST_LABELS, Columns, first
from scorelab.sample.guesses.obligors import id_columns
from scorelab.sample.guesses.outcomes import as_grouped, guessed_outcome
from scorelab.sample.labels import labels_of
from scorelab.sample.redundant import numbers_the_rows
from scorelab.sample.steps.kept_codes import with_codes_kept
from scorelab.spec.choosing import EVERY_GUESS
from scorelab.spec.roles import COLUMN_ROLES, Roles, Score, columns_in_use

_MOST_SCORES, _FEW_VERSIONS = 3, 5


def is_named_as_score(name: str) -> bool:
    return any(pattern.search(words.as_words(name)) for pattern in words.SCORE)


def _only_names_a_model(columns: Columns, name: str) -> bool:
    spoken = words.as_words(name)
    if spoken.casefold() in ("model", "scorecard"):
        return kind_of(columns.probe[name]) == "text" or columns.distinct(name) <= _FEW_VERSIONS
    is_coded = kind_of(columns.probe[name]) == "text" or columns.distinct(name) <= MOST_LABELS
    return bool(is_coded and words.ABOUT_A_MODEL.search(spoken) and not words.GRADE.search(spoken))


def _is_date_of_the_case(name: str) -> bool:
    rest = words.as_words(name)
    for pattern in words.DATE, words.SCORING_DATE, words.OF_THE_CASE:
        rest = pattern.sub("", rest)
    return "date" in name.casefold() or not any(map(str.isalpha, rest))


def _weight(columns: Columns, outcome: str | None) -> str | None:
    """One with a plain name counts only if it goes by the outcome, as after oversampling."""
    numbers, probe = columns.of_kind("number"), columns.probe
    plain = (name for name in numbers if outcome and words.WEIGHT.fullmatch(words.as_words(name)))
    by_class = (
        n
        for n in plain
        if columns.distinct(n) == 2 == len(probe[[n, outcome]].dropna().drop_duplicates())
    )
    return first([*columns.named(words.SAMPLING_WEIGHT, numbers), *by_class])


def _scores(columns: Columns, roles: Roles) -> tuple[Score, ...]:
    if roles.outcome and roles.outcome == roles.lgd_realised and roles.lgd_estimate:
        return (Score(roles.lgd_estimate, "riskier"),)
    taken = columns_in_use(replace(roles, pd=None, grade=None))
    free = [
        name
        for name in columns.full(columns.names)
        if name not in taken and not numbers_the_rows(columns.table.frame[name])
    ]
    ordered = [
        name
        for name in free
        if columns.distinct(name) > 1 and not words.DURATION.search(words.as_words(name))
    ]
    ordered = [name for name in ordered if not _only_names_a_model(columns, name)]
    points, chances, grades = (columns.named(pattern, ordered) for pattern in words.SCORE)
    chances = [
        name
        for name in chances
        if kind_of(columns.probe[name]) == "number"
        and (columns.is_pd(name) or not words.PD.search(words.as_words(name)))
    ]
    ranks = [
        [name for name in named if columns.is_ordered(name)] for named in (points, chances, grades)
    ]
    # A predicted class is a score only for want of a finer one.
    for found in (
        *([name for name in rank if columns.distinct(name) > 2] for rank in ranks),
        *ranks,
    ):
        if found:
            return tuple(Score(name) for name in found[:_MOST_SCORES])
    return (Score(free[0]),) if len(free) == 1 and columns.is_ordered(free[0]) else ()


def _date(columns: Columns) -> str | None:
    dates = [
        *columns.of_kind("date"),
        *filter(
            columns.is_dated,
            filter(_is_date_of_the_case, columns.named(words.DATE, columns.of_kind("number"))),
        ),
    ]
    dates = [
        name for name in columns.full(dates) if not words.OTHER_DATE.search(words.as_words(name))
    ]
    return first([*columns.named(words.SCORING_DATE, dates), *dates])


def _gradings(columns: Columns) -> dict[str, Any]:
    named = columns.named(words.GRADE)
    grades = [
        name
        for name in named
        if 1 < columns.distinct(name) <= MOST_LABELS and columns.is_ordered(name)
    ]
    patterns = {
        "next_grade": words.LATER,
        "model_grade": words.BEFORE_OVERRIDES,
        "external_grade": words.EXTERNAL,
    }
    others = {role: first(columns.named(pattern, grades)) for role, pattern in patterns.items()}
    if own := first(name for name in columns.full(grades) if name not in others.values()):
        return {"grade": own} | others
    return {"grade": first(columns.full(grades))}


def _suggested(table: Table) -> Roles:
    columns = Columns(table)
    numbers, texts = columns.of_kind("number"), columns.of_kind("text")
    few_labels = [name for name in texts if 1 < columns.distinct(name) <= MOST_LABELS]
    # A number named region or product may be anything, but one named segment is a code.
    numbered = [
        n
        for n in numbers
        if words.as_words(n) == "segment" and 1 < columns.distinct(n) <= MOST_LABELS
    ]
    lgds = columns.named(words.LGD, numbers)
    pds = [name for name in columns.named(words.PD, columns.full(numbers)) if columns.is_pd(name)]
    roles = replace(
        guessed_outcome(Columns(with_codes_kept(table, table.frame))),
        split=first(
            name
            for name in few_labels
            if words.SPLIT.fullmatch(words.as_words(name))
            and any(map(words.DEVELOPMENT.search, labels_of(table, name).names))
        ),
        pd=min(pds, key=lambda name: "weighted" in name.casefold(), default=None),
        **_gradings(columns),
        date=_date(columns),
        segment=first(columns.named(words.SEGMENT, columns.full([*few_labels, *numbered]))),
        lgd_estimate=first(columns.named(words.ESTIMATED, lgds)),
        lgd_realised=first(
            columns.named(words.REALISED, lgds) or [n for n in lgds if n.lower() == "lgd"]
        ),
    )
    if roles.kind != "grouped" and not roles.count:
        roles = replace(
            roles, id=first(name for name in id_columns(table) if name != roles.outcome)
        )
    return replace(
        roles,
        weight=_weight(columns, roles.outcome),
        exposure=first(columns.named(words.EXPOSURE, numbers)),
    )


def suggest_roles(
    table: Table, chosen: Roles = Roles(), to_guess: Collection[str] = EVERY_GUESS
) -> Roles:
    """The chosen roles, and a column for each of those to guess that one can be found for."""
    if not set(to_guess) - {"period"}:
        return chosen
    found, columns = table.memo.get("suggested", lambda: _suggested(table)), Columns(table)
    if chosen.kind not in (None, "grouped") or chosen.outcome not in (None, found.outcome):
        is_number = chosen.kind in (None, "grouped") and chosen.outcome in columns.of_kind("number")
        paired = (
            is_number and found.kind == "grouped" and as_grouped(columns, str(chosen.outcome))
        ) or Roles()
        found = replace(found, obligors=paired.obligors, goods=paired.goods)
    guessed: dict[str, Any] = {
        role: name
        for role in COLUMN_ROLES
        if role in to_guess
        and not getattr(chosen, role)
        and (name := getattr(found, role))
        and (name != chosen.outcome or role == "lgd_realised")
        and not (role == "id" and chosen.no_id)
        and not (role == "weight" and chosen.no_weight)
    }
    if "outcome" in guessed:
        guessed |= {"rivals": found.rivals, "outcome_in_doubt": found.outcome_in_doubt}
    roles = replace(chosen, **guessed)
    return replace(roles, scores=_scores(columns, roles)) if "scores" in to_guess else roles


def suggestion_words(roles: Roles, guessed: Collection[str]) -> list[str]:
    """The guesses whose controls are folded away on the page."""
    titles = {
        "count": "a count of cases",
        "split": "the mark of the development sample",
        "pd": "the PD",
    }
    titles |= {"id": "the obligor's ID", "weight": "a weight", "exposure": "the exposure"}
    titles |= {
        "next_grade": "the grade a year later",
        "model_grade": "the grade before overrides",
        "external_grade": "an external rating",
    }
    titles |= {"grade": "the grade", "date": "the date", "segment": "the segment"}
    titles |= {"lgd_estimate": "the estimated LGD", "lgd_realised": "the realised LGD"}
    found = [
        f"{quoted(name)} is {title}"
        for role, title in titles.items()
        if role in guessed and (name := getattr(roles, role))
    ]
    return [f"Guessed that {'; '.join(found)}."] if found else []
