"""The validator's judgements laid over the computed lights. They hold for one sample alone."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from scorelab.checks.check import THEMES, WORST_FIRST, Level
from scorelab.checks.findings import Finding
from scorelab.reading.table import Source, Table
from scorelab.report.main_tests import is_unsettled
from scorelab.report.review import Action, Judged, Light, action_of
from scorelab.sample.book import Book
from scorelab.spec.recipe import Recipe
from scorelab.spec.roles import Roles
from scorelab.spec.sign_off import VERDICT, Judgement, signed
from scorelab.spec.spec import Scope


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]


def file_key(table: Table) -> str:
    return _digest(table.sources[0].sha256, table.detected.sheet)


def sample_key(sources: Iterable[Source], sheet: str | None, roles: Roles, scope: Scope) -> str:
    """The files, the part of them that is reviewed, and the model under review."""
    files, first = (
        [source.sha256 for source in sources],
        [score.column for score in roles.scores[:1]],
    )
    return _digest(
        files, sheet, sorted(scope.segments), sorted(scope.periods), roles.outcome, first
    )


def keys_of(book: Book) -> dict[str, Any]:
    """The `sample` and the `file` of whatever the validator writes now."""
    table, spec = book.table, book.spec
    sample = sample_key(table.sources, table.detected.sheet, spec.roles, spec.scope)
    if spec.recipe != Recipe() or table.further_sources:  # the same file can make another sample
        further = sorted(source.sha256 for source in table.further_sources)
        scale = spec.recipe.master_scale
        steps = replace(spec.recipe, master_scale=scale and replace(scale, name=""))
        sample = _digest(sample, further, asdict(steps))
    return {"sample": sample, "file": file_key(table)}


def _severity(level: Level | None) -> int:
    return -WORST_FIRST.index(level or "note")


def problems_under(
    target: str, subject: str | None, findings: Iterable[Finding]
) -> tuple[str, ...]:
    """As computed. The figure tells that another PD, bad label or period has made it another problem."""
    return tuple(
        f"{found.id} of {found.subject}: {found.computed} at {found.value:.5g}"
        for found in findings
        if found.computed in ("red", "amber")
        and (target in (VERDICT, found.theme) or (target, subject) == (found.id, found.subject))
    )


@dataclass(frozen=True)
class Judgements:
    """Those made on this sample, by their target and subject."""

    own: dict[tuple[str, str | None], Judgement]

    def on(
        self, target: str, subject: str | None, computed: Level | None, findings: Sequence[Finding]
    ) -> Judgement | None:
        """A reason excuses only what stood when it was given, so a judgement lapses if there is more."""
        found = self.own.get((target, subject))
        if found is None or _severity(computed) > _severity(found.computed):
            return None
        excuses = found.covers is not None and _severity(found.level) < _severity(computed)
        now = problems_under(target, subject, findings) if excuses else ()
        # The same problem at a milder level is covered too.
        covered = {
            form
            for each in found.covers or ()
            for form in (each, each.replace(": red at ", ": amber at "))
        }
        return found if set(now) <= covered else None

    def applied(self, finding: Finding) -> Finding:
        found = self.on(finding.id, finding.subject, finding.level, [finding])
        if found is None or finding.level == "note":
            return finding
        return replace(
            finding, level=found.level, overruled=(finding.level, signed(found.reason, found.by))
        )


def judgements_of(book: Book) -> Judgements:
    key = keys_of(book)["sample"]
    return Judgements(
        {(j.target, j.subject): j for j in book.spec.pack.judgements if j.sample == key}
    )


def standing(book: Book, findings: Sequence[Finding], lights: dict[str, Light]) -> Iterator[Judged]:
    """Every judgement, whether or not it changes one of these lights."""
    overruled: dict[tuple[str, str | None], Any] = {
        (f.id, f.subject): f.computed for f in findings if f.overruled
    }
    overruled |= {(name, None): light.computed for name, light in lights.items() if light.reason}
    keys = keys_of(book)
    for each in book.spec.pack.judgements:
        judged = partial(Judged, each.target, each.subject, each.level, each.reason, by=each.by)
        if each.sample != keys["sample"]:
            yield judged(each.computed, "set aside" if each.file == keys["file"] else "last time's")
        elif (each.target, each.subject) in overruled:
            yield judged(overruled[each.target, each.subject], "in force")
        else:
            yield judged(each.computed, "lapsed")


def actions_of(book: Book) -> Iterator[Action]:
    keys = keys_of(book)
    for each in book.spec.pack.recommendations:
        is_own = each.file == keys["file"] or each.sample == keys["sample"]
        yield action_of(each, this_sample=is_own)


def _worst(levels: Iterable[Level | None]) -> Level | None:
    return max((each for each in levels if each and each != "note"), key=_severity, default=None)


def _light(
    target: str, parts: Sequence[Light], judgements: Judgements, findings: Sequence[Finding]
) -> Light:
    computed = _worst(part.computed for part in parts)
    if found := judgements.on(target, None, computed, findings):
        return Light(found.level, computed, signed(found.reason, found.by))
    return Light(_worst(part.level for part in parts), computed)


def _parts(theme: str, findings: Sequence[Finding]) -> list[Light]:
    """A fault too small to matter is a pass. Where the main test is open, other passes earn no green."""
    own = [found for found in findings if found.theme == theme]
    if is_unsettled(theme, own):
        own = [found for found in own if found.is_problem]
    return [Light("green", "green") if f.minor else Light(f.level, f.computed) for f in own]


def lights_of(findings: Sequence[Finding], judgements: Judgements) -> dict[str, Light]:
    """The verdict's and each theme's: the worst of its parts, unless it is overruled itself."""
    themes = {
        theme: _light(theme, _parts(theme, findings), judgements, findings) for theme in THEMES
    }
    return {VERDICT: _light(VERDICT, list(themes.values()), judgements, findings)} | themes
