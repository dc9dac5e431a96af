"""A list of defaults, matched to a sample's obligors."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from scorelab.errors import InputError, counted, listed, quoted, without_flags
from scorelab.reading import vocabulary as words
from scorelab.reading.cells import is_text
from scorelab.reading.further_files import DEFAULTS, about
from scorelab.reading.table import Table, column_of, find_column, kind_of
from scorelab.reading.vocabulary import label_key
from scorelab.sample.guesses.obligors import is_named_as_id
from scorelab.sample.labels import labels_of
from scorelab.sample.steps.default_dates import Defaults, event_days, with_days
from scorelab.sample.steps.making import Making
from scorelab.sample.steps.timeline import FOREVER, keys_of
from scorelab.sample.values import obligor_codes
from scorelab.sample.windows import DAY, months_later
from scorelab.stats.inputs import Array

_MANY_UNMATCHED, _LARGEST_EXACT = 0.1, 2**53
_A_QUARTER = np.timedelta64(92, "D")


def date_columns(table: Table) -> list[str]:
    found = []
    for name, column in table.frame.items():
        is_named = kind_of(column) == "number" and words.DATED.search(words.as_words(name))
        with suppress(InputError):
            if (
                name in table.unsettled
                or kind_of(column) == "date"
                or (is_named and not np.isnat(event_days(table, name)).all())
            ):
                found.append(name)
    return found


def _dated_columns(table: Table, making: Making) -> tuple[str, str | None]:
    """The columns of the default and of its cure."""
    dates = date_columns(table)
    cures = [name for name in dates if words.CURE.search(words.as_words(name))]
    if given := making.definition.default_date:
        name = find_column(table, given)
    else:
        others = [name for name in dates if name not in cures]
        spoken = {name: words.as_words(name) for name in others}
        named = [
            name
            for name, said in spoken.items()
            if words.DEFAULT_EVENT.search(said) or words.EVENT.search(said)
        ]
        named = [name for name in named if not words.RECORDED.search(spoken[name])] or named
        if len(named or others) != 1:
            which = f"{listed(named or others)} could each be" if others else "no column looks like"
            raise InputError(f"{which} the date of default. Name its column with --default-date.")
        (name,) = named or others
        passed = [each for each in dates if each != name and each not in cures]
        rather = f", and not {listed(passed)}" if passed else ""
        making.guess(
            "default_date",
            f"Guessed that {quoted(name)} is the date of default{rather} (set with --default-date).",
        )
    making.define(default_date=name)
    cures = [each for each in cures if each != name]
    sure = [each for each in cures if words.SURE_CURE.search(words.as_words(each))]
    return name, next(iter(sure or cures), None)


def _listed_as_sound(table: Table, making: Making) -> Array:
    """A list of all loans says by a flag which of them defaulted."""
    for name in table.frame:
        if words.BAD_OUTCOME.search(words.as_words(name)) and table.frame[name].nunique() == 2:
            labels = labels_of(table, name)
            sound, others = (
                [each for each in labels.real_names if label_key(each) in answers]
                for answers in (words.NO, words.YES)
            )
            if sound and others and not words.HISTORY.search(words.as_words(name)):
                text = (
                    f"only the rows of the list with {quoted(name)} {listed(others)} are defaults"
                )
                making.guess("defaults", f"Guessed that {text}.")
                return labels.among(sound)
    return np.zeros(len(table.frame), bool)


def _one_for_each_spell(found: Defaults) -> Defaults:
    """A list may repeat a default for each month that it lasts. No cure is so quick."""
    order = np.argsort(keys_of(found.owner, found.start), kind="stable")
    owner, start, end = found.owner[order], found.start[order], found.end[order]
    goes_on = (owner[1:] == owner[:-1]) & (np.diff(start) <= _A_QUARTER) & (end[:-1] > start[1:])
    first, last = np.append(True, ~goes_on)[: len(owner)], np.append(~goes_on, True)[: len(owner)]
    return replace(found, owner=owner[first], start=start[first], end=end[last])


def _written(column: pd.Series) -> pd.Index:
    """Each ID as text, whatever its case and padding."""
    if column.dtype.kind == "f":
        return pd.Index(
            [f"{value:.0f}" if value % 1 == 0 else repr(value) for value in column], dtype="str"
        )
    return pd.Index(column.astype("str").str.strip().str.casefold(), dtype="str")


def _bare(ids: pd.Index) -> pd.Index:
    """As a spreadsheet leaves them, with no zeros in front and perhaps a decimal."""
    return ids.str.replace(r"^0*(\d+)(\.0+)?$", r"\1", regex=True)


class _Matcher:
    def __init__(self, table: Table, name: str) -> None:
        column, codes = column_of(table, name), obligor_codes(table, name)
        if column.dtype.kind == "f" and column.abs().max() >= _LARGEST_EXACT:
            raise InputError(
                f"The IDs in {quoted(name)} are too long to be told apart as numbers. "
                "Read them as text (--as-text)."
            )
        known = column.notna().to_numpy()
        first = np.flatnonzero(known)[np.unique(codes[known], return_index=True)[1]]
        self.ids, self.codes = _written(column.iloc[first]), codes[first]
        self.is_text = is_text(column)
        if (strays := table.words.get(name)) is not None and len(strays) and not self.is_text:
            raise InputError(
                f"{quoted(name)} was read as numbers, but has IDs such as {quoted(strays.iloc[0])}. "
                "Read it as text (--as-text)."
            )

    def pairs(self, wanted: pd.Index) -> tuple[Array, Array, Array]:
        """The wanted IDs' places, their obligors, and which of them matched only without their zeros."""

        def joined(mine: pd.Index, theirs: pd.Index) -> pd.DataFrame:
            right = pd.DataFrame({"id": theirs, "place": np.arange(len(theirs))}).dropna()
            return pd.DataFrame({"id": mine, "code": self.codes}).merge(right)

        exact, bare = joined(self.ids, wanted), _bare(self.ids)
        # Where 0123 and 123 are two obligors, only the very same text is a match.
        is_alone = ~bare.duplicated(keep=False) | self.ids.duplicated(keep=False)
        loose = joined(bare.where(is_alone), _bare(wanted))
        loose = loose[~loose.place.isin(exact.place)]
        both = pd.concat([exact, loose])
        return both.place.to_numpy(), both.code.to_numpy(), loose.place.to_numpy()


def _id_column(defaults: Table, own: str, matcher: _Matcher, making: Making) -> str:
    with suppress(InputError):
        return find_column(defaults, own)
    free = [name for name in defaults.frame if name not in date_columns(defaults)]
    names = list(filter(is_named_as_id, free)) or free[:1]
    if not names:
        raise InputError(f"it has no column of IDs, such as {quoted(own)}.")

    def matches(name: str) -> int:
        return len(np.unique(matcher.pairs(_written(defaults.frame[name].dropna()))[0]))

    name = max(names, key=matches)
    making.guess(
        "defaults", f"Guessed that {quoted(name)} in the list of defaults is {quoted(own)}."
    )
    return name


def listed_defaults(table: Table, scored: Array, making: Making) -> Defaults:
    """`scored` are the dates of the sample's cases. A join adds no row to it, and takes none away."""
    own, defaults = str(making.roles.id), table.defaults
    if defaults is None:
        raise InputError("This review takes its defaults from a list. Give that file (--defaults).")
    matcher = _Matcher(table, own)
    with about(DEFAULTS):
        name, cure = _dated_columns(defaults, making)
        days, theirs = event_days(defaults, name), _id_column(defaults, own, matcher, making)
        cures = event_days(defaults, cure) if cure else np.full(len(days), FOREVER)
    is_default = ~_listed_as_sound(defaults, making)
    days, cures = with_days(days, scored)[is_default], cures[is_default]
    cells = defaults.frame[theirs][is_default].reset_index(drop=True)
    ids = _written(cells.dropna()).to_series(index=cells.dropna().index).reindex(cells.index)
    places, owners, loose = matcher.pairs(pd.Index(ids))
    if not ids.notna().any():
        raise InputError(f"{DEFAULTS}: {quoted(theirs)} is blank throughout.")
    if not len(places):
        raise InputError(
            f"No ID in the list of defaults is in the sample. The list has {listed(cells.dropna(), 3)}, "
            f"and {quoted(own)} has {listed(table.frame[own].dropna().unique()[:3])}."
        )
    is_matched = np.isin(np.arange(len(days)), places)
    # Only a default in some case's window could have been one of the sample's.
    last = months_later(scored.max(keepdims=True).astype(DAY), making.roles.months)[0]
    in_span = (days > scored.min()) & (days <= last)
    text = (
        f"Of the {counted(ids.nunique(), 'ID')} in the list of defaults, "
        f"{ids[is_matched].nunique():,} matched one of the sample's {len(matcher.ids):,}."
    )
    if not is_matched.all():
        text += (
            f" The others hold {counted((~is_matched).sum(), 'default')}, "
            f"of which {(in_span & ~is_matched).sum():,} fall in the sample's windows."
        )
    is_many = (in_span & ~is_matched).sum() > _MANY_UNMATCHED * in_span.sum()
    making.say(
        "matched_ids",
        text
        + (
            " If those obligors belong to this book, its default rate is too low."
            if is_many
            else ""
        ),
        doubt=is_many,
    )
    if len(loose):
        making.say(
            "matched_ids",
            f"{counted(ids.iloc[loose].nunique(), 'ID')} matched only without leading zeros "
            "or a decimal, as 00123 and 123.0 do 123.",
        )
    elif not matcher.is_text:
        making.say("matched_ids", "The sample's IDs are numbers, so 00123 there is 123.")
    if undated := int((is_matched & np.isnat(days)).sum()):
        text = (
            f"The list has no date for {counted(undated, 'default')} of the sample's obligors, "
            "so they do not count."
        )
        making.say("undated_defaults", text, doubt=True)
    for note in defaults.column_notes:
        if note.warning and note.column in (None, name, theirs):
            making.say("defaults_file", f"{DEFAULTS}: {without_flags(note.text)}", doubt=True)
    if cure:
        making.guess(
            "defaults", f"Guessed that {quoted(cure)} is the day on which a default ended."
        )
    dated = ~np.isnat(days[places])
    ends = np.where(np.isnat(cures), FOREVER, cures)[places[dated]]
    found = Defaults(owners[dated], days[places[dated]], ends, days[~np.isnat(days)], bool(cure))
    return _one_for_each_spell(found)
