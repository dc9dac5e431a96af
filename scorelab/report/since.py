"""What has changed since an earlier review, by check, subject and slice."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Literal, get_args

from scorelab.checks.check import Check, Level
from scorelab.checks.declared import Stability
from scorelab.checks.findings import Finding
from scorelab.errors import listed, quoted, without_flags
from scorelab.report.older_results import CUT
from scorelab.report.plain_words import capitalised, first_sentence, main_finding, plainly, topic_of
from scorelab.report.review import MODEL_ROLES, Review, Subject
from scorelab.spec.recipe import REASON_MARK
from scorelab.spec.sign_off import VERDICT

Status = Literal["new", "still open", "closed", "not settled"]


@dataclass(frozen=True)
class Change:
    """A problem of either review. "not settled" is an old one that no test of this review decides."""

    status: Status
    id: str
    subject: str | None
    then: Level | None
    now: Level | None
    text: str
    slices: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Since:
    earlier: Review
    changes: list[Change]
    cautions: list[str]

    def status(self, finding: Finding) -> str:
        own = (
            each
            for each in self.changes
            if (each.id, each.subject) == (finding.id, finding.subject)
        )
        return " and ".join(each.status for each in own if each.status in ("new", "still open"))


def _counterpart(check: Check | None, subject: str | None, now: Review) -> Finding | None:
    alike = (found for found in now.findings if check and found.id == check.id)
    return next(
        (found for found in alike if found.subject == subject or not found.check.per_column), None
    )


def _named_in_full(past: Finding, found: Finding | None, now: Review) -> Finding:
    """What an older result cut short is completed from the slices of today, first those that fail."""
    failing = found.slices if found and found.is_problem else ()
    others = (*(found.cleared if found else ()), *now.subject.segments)

    def meant(name: str) -> Sequence[str]:
        if name == CUT:
            return failing
        start = name.removesuffix(CUT)
        alike = ([each for each in some if each.startswith(start)] for some in (failing, others))
        return next(filter(None, alike), [name]) if start != name else [name]

    names = dict.fromkeys(each for name in past.slices for each in meant(name))
    return replace(past, slices=tuple(names))


def _has_gone(past: Finding, now: Review) -> bool:
    """Whether a problem with no finding today was looked for. Only such a one is closed."""
    check, figures = past.check, now.figures
    if check is Stability.psi:
        psi = figures.psis.get(str(past.subject), math.inf)
        return figures.psis_since_development and psi <= now.policy.psi_amber
    if not math.isnan(past.p_value) or past.page not in now.subject.sections:
        return False
    if check.of_development:
        return now.subject.has_development
    if check.theme == "data":
        return past.subject is None or past.subject in now.subject.columns
    return not any(found.inconclusive and found.page == past.page for found in now.findings)


def _cleared(past: Finding, found: Finding | None, now: Review) -> Collection[str]:
    """The slices that were looked at again, with cases enough to tell, and are sound."""
    if past.check.beside is None:
        return found.cleared if found else past.slices if _has_gone(past, now) else ()
    # A slice that is no worse than the rest is mended only if the rest is sound.
    whole = main_finding("discrimination", now.findings)
    beside = _counterpart(past.check.beside, past.subject, now)
    return beside.cleared if beside and whole and not whole.is_problem else ()


def _statuses(
    past: Finding, found: Finding | None, now: Review, may_close: bool
) -> dict[Status, list[str]]:
    """Each status that the old problem has now, with its slices."""
    if not past.slices:
        if found and found.is_problem:
            return {"still open": list(found.slices)}
        has_gone = (found.level == "green" or found.minor) if found else _has_gone(past, now)
        return {"closed" if has_gone and may_close else "not settled": []}
    failing = found.slices if found and found.is_problem else ()
    cleared = _cleared(past, found, now) if may_close else ()
    statuses: dict[Status, list[str]] = {}
    for name in past.slices:
        status: Status = (
            "still open" if name in failing else "closed" if name in cleared else "not settled"
        )
        statuses.setdefault(status, []).append(name)
    return statuses


def _change(
    status: Status, past: Finding | None, found: Finding | None, slices: Sequence[str]
) -> Change:
    is_open = status in ("new", "still open")
    told = found if is_open else past
    assert told
    text = plainly(told) if is_open else first_sentence(without_flags(told.text))
    if set(slices) != set(told.slices):  # its own sentence names others too
        text = f"{capitalised(topic_of(told.id, told.subject))}: {listed(slices)}."
    level = found.level if found else None
    if told.slices and not is_open:
        level = "green" if status == "closed" else None
    return Change(
        status, told.id, told.subject, past.level if past else None, level, text, tuple(slices)
    )


def _changes(earlier: Review, now: Review, may_close: bool) -> Iterator[Change]:
    known: dict[tuple[str, str | None], Sequence[str]] = {}
    same_baseline = earlier.figures.psis_since_development == now.figures.psis_since_development
    for past in filter(attrgetter("is_problem"), earlier.findings):
        found = _counterpart(past.check, past.subject, now)
        past = _named_in_full(past, found, now)
        is_comparable = same_baseline or past.check is not Stability.psi_periods
        statuses = _statuses(past, found, now, may_close and is_comparable)
        yield from (_change(status, past, found, slices) for status, slices in statuses.items())
        if found and "still open" in statuses:
            known[found.id, found.subject] = statuses["still open"]
    for found in filter(attrgetter("is_problem"), now.findings):
        before = known.get((found.id, found.subject))
        new = [name for name in found.slices if name not in (before or ())]
        if before is None or new:
            yield _change("new", None, found, new)


def _other_model(then: Subject, now: Subject) -> str | None:
    """What suggests that the two are not one model. Names that the validator gave decide."""
    pairs: list[tuple[str | None, str | None]] = [(then.name, now.name)]
    if not (then.name and now.name):
        pairs = [(then.score, now.score)]
        pairs += [(then.roles.get(role), now.roles.get(role)) for role in MODEL_ROLES]
        if then.segments and now.segments and set(then.segments).isdisjoint(now.segments):
            pairs.append((then.segments[0], now.segments[0]))
    others = ((old, new) for old, new in pairs if old and new and old.casefold() != new.casefold())
    return next(
        (
            f"The earlier result is of {quoted(old)}, and this one of {quoted(new)}"
            for old, new in others
        ),
        None,
    )


def _other_filter(then: Subject, now: Subject) -> str | None:
    """Another period is the usual next review, but other segments are another book."""
    old, new = (
        set(each.scope.casefold().removeprefix("segment ").split(", ")) for each in (then, now)
    )
    if old == new:
        return None
    before, today = (each.scope or "every segment" for each in (then, now))
    return f"The earlier result is of {before}, and this one of {today}, so none of its findings is closed."


def _other_rules(then: Subject, now: Subject) -> str | None:
    """To exclude the bad loans, or to count fewer states as a default, closes nothing."""
    old, new = (
        {rule.partition(REASON_MARK)[0].strip() for rule in each.rules} for each in (then, now)
    )
    if old == new:
        return None
    return (
        f"The two samples differ in a rule for a default or an exclusion ({listed(sorted(old ^ new), 3)}), "
        "so none of the earlier findings is closed."
    )


def since(earlier: Review, now: Review) -> Since:
    other = _other_model(earlier.subject, now.subject)
    cautions = (
        [f"{other}: it may be another model, so none of its findings is closed."] if other else []
    )
    cautions += filter(
        None, (other(earlier.subject, now.subject) for other in (_other_filter, _other_rules))
    )
    if now.figures.monitoring and not earlier.figures.monitoring:
        cautions.append(
            "The last review tested performance and this one does not, so their lights differ in kind."
        )
    if earlier.lights.keys() == {VERDICT}:
        cautions.append(
            "The earlier result is from a release without themes, so its findings are not compared."
        )
        return Since(earlier, [], cautions)
    changes = _changes(earlier, now, may_close=not cautions)
    return Since(
        earlier, sorted(changes, key=lambda each: get_args(Status).index(each.status)), cautions
    )
