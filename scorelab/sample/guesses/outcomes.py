"""Which column is the outcome, which others come close, and whether the rows are groups."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from scorelab.reading import vocabulary as words
from scorelab.reading.table import kind_of
from scorelab.sample.guesses.candidates import Columns, first
from scorelab.sample.redundant import numbers_the_rows
from scorelab.spec.roles import Roles

_MOST_OUTCOME_LABELS, _WIDEST_GROUPED, _LONGEST_GRADE_TABLE = 12, 30, 500
# Of the ranks in `_label_columns`, those that rest on a word for an outcome.
_NAMED_RANKS = 2


def _is_one_row_a_grade(columns: Columns, counts: list[str]) -> bool:
    """Then a 0 or a 1 beside a count is a number of defaults, and no flag."""
    frame = columns.table.frame
    keys = [
        name
        for name in columns.names
        if name not in counts
        and (kind_of(frame[name]) != "number" or not (frame[name].dropna() % 1).any())
    ]
    graded = [*columns.named(words.GRADE, keys), *columns.named(words.GROUP, keys)]
    graded += [name for name in keys if kind_of(frame[name]) == "text" and columns.is_ordered(name)]
    if len(frame) > _LONGEST_GRADE_TABLE or not graded:
        return False
    slices = [
        *columns.named(words.DATE, keys),
        *columns.named(words.SEGMENT, keys),
        *columns.of_kind("date"),
    ]
    return not frame.duplicated(list({graded[0], *slices})).any()


def as_grouped(columns: Columns, defaults: str) -> Roles | None:
    """With the column of obligors or of goods that goes with these defaults."""
    probe, said = columns.probe, set(words.as_words(defaults).casefold().split())
    counts = [
        name
        for name in columns.full(columns.of_kind("number"))
        if name != defaults
        and columns.is_count(name)
        and not words.DURATION.search(words.as_words(name))
    ]
    # "2024 Obligors" goes with "2024 Defaults".
    counts.sort(key=lambda name: -len(said.intersection(words.as_words(name).casefold().split())))
    goods = first(columns.named(words.GOODS, counts))
    totals = (name for name in columns.named(words.OBLIGORS, counts) if name != goods)
    obligors = first(name for name in totals if not (probe[defaults] > probe[name]).any())
    if not (goods or obligors):
        return None
    values = set(probe[defaults].dropna())
    is_flag = values <= {0, 1} or values <= {1, 2}
    if is_flag and not _is_one_row_a_grade(columns, [defaults, str(obligors or goods)]):
        return None
    if not (is_flag or columns.is_count(defaults)):
        return None
    return Roles(defaults, "grouped", obligors=obligors, goods=None if obligors else goods)


def _grade_tables(columns: Columns) -> list[Roles]:
    if len(columns.names) > _WIDEST_GROUPED:
        return []
    named = columns.named(words.DEFAULTS, columns.full(columns.of_kind("number")))
    unfit = words.GOODS, words.DURATION, words.RATE
    others = {name for pattern in unfit for name in columns.named(pattern, named)}
    return list(filter(None, (as_grouped(columns, name) for name in named if name not in others)))


def _label_columns(columns: Columns) -> Iterator[list[str]]:
    """Those that could be the outcome, in ranks from the likeliest."""
    undated = [
        n for n in reversed(columns.full(columns.names)) if kind_of(columns.probe[n]) != "date"
    ]
    few = [name for name in undated if 1 < columns.distinct(name) <= _MOST_OUTCOME_LABELS]
    unfit = {*columns.named(words.HISTORY, few), *columns.named(words.PREDICTION, few)}
    few = sorted((n for n in few if n not in unfit), key=lambda name: columns.distinct(name) > 2)
    worded = [name for name in few if columns.says_bad(name)]
    coded = [
        name
        for name in few
        if columns.distinct(name) <= 3 or name in worded or kind_of(columns.probe[name]) == "text"
    ]
    sure, likely, vague = words.OUTCOME
    yield columns.named(sure, coded)
    yield columns.named(likely, coded)
    yield columns.named(vague, worded)
    yield [name for name in worded if not words.GRADE.search(words.as_words(name))]
    yield [name for name in coded if vague.fullmatch(name)]
    # Among many flags, a vague name or none tells nothing.
    flags = [name for name in few if set(columns.probe[name].dropna()) == {0, 1}]
    for found in columns.named(vague, coded), flags:
        if len(found) == 1 and len(columns.names) <= _WIDEST_GROUPED:
            yield found


def _with_rivals(columns: Columns) -> Roles:
    ranks = list(_label_columns(columns))
    if (best := next(filter(None, ranks), None)) is None:
        return Roles()

    def is_outcome(name: str) -> bool:
        return name != best[0] and (columns.distinct(name) == 2 or columns.says_bad(name))

    def is_plain(name: str) -> bool:
        return any(each.fullmatch(words.as_words(name)) for each in words.OUTCOME[:_NAMED_RANKS])

    others = list(filter(is_outcome, (name for rank in ranks[:_NAMED_RANKS] for name in rank)))
    # Beside "target", a column such as "default_last_year" may be an input.
    close = [*filter(is_outcome, best), *(() if is_plain(best[0]) else filter(is_plain, others))]
    return Roles(
        best[0], rivals=tuple(dict.fromkeys(close or others)), outcome_in_doubt=bool(close)
    )


def guessed_outcome(columns: Columns) -> Roles:
    if tables := _grade_tables(columns):
        rivals = tuple(str(each.outcome) for each in tables[1:])
        return replace(tables[0], rivals=rivals, outcome_in_doubt=bool(rivals))
    losses = columns.named(words.AMOUNT_OUTCOME, columns.of_kind("number"))
    losses.sort(key=lambda name: bool(words.ESTIMATED.search(words.as_words(name))))
    found = _with_rivals(columns)
    name = found.outcome
    is_told = name and (
        columns.says_bad(name) or any(p.search(words.as_words(name)) for p in words.OUTCOME)
    )
    if losses and (name is None or (columns.full(losses) and not is_told)):
        found = Roles(losses[0])
    counts = [
        n for n in columns.of_kind("number") if words.COUNT.fullmatch(n) and columns.is_count(n)
    ]
    return replace(
        found, count=first(n for n in counts if not numbers_the_rows(columns.table.frame[n]))
    )
