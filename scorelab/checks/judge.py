"""Findings from evidence: the rules give the light, and the sentence follows from it."""

from __future__ import annotations

import math

from scorelab.checks.evidence import Drift, Evidence, Skill, Test
from scorelab.checks.findings import Finding
from scorelab.checks.formats import TWO, p_is, share, span
from scorelab.checks.levels import Outcome, Rules, Ruling, uncounted

# No reader can use the size of a fault that is so many times too large.
_ABSURD = 50


def _finding(
    evidence: Evidence, ruling: Ruling, text: str, p_value: float = math.nan, plain: str = ""
) -> Finding:
    found = Finding(
        evidence.check.id,
        ruling.level,
        f"{text} {evidence.excuse}".rstrip() if ruling.outcome == "fails" else text,
        evidence.subject,
        float(evidence.value),
        float(p_value),
        float(ruling.adjusted_p),
        inconclusive=ruling.level == "note",
        plain=plain,
        slices=evidence.slices if ruling.outcome in ("fails", "small", "chance") else (),
        cleared=evidence.cleared,
        minor=ruling.outcome == "small",
    )
    return found if evidence.counts else uncounted(found)


class Judge(Rules):
    def test(self, test: Test) -> Finding:
        ruling = self.of_test(test)
        failed = test.plain or test.fails
        plain = {
            "fails": f"{failed}. {test.excuse}".rstrip(),
            "small": f"{failed}, though not by much.",
            "holds": f"{test.holds}.",
        }
        words = self._test_words(test, ruling)
        return _finding(test, ruling, words, test.p_value, plain.get(ruling.outcome, ""))

    def _test_words(self, test: Test, ruling: Ruling) -> str:
        def p_words(p_value: float, how: str = "") -> str:
            return (
                "" if test.named is None else f" ({f'{test.named} {p_is(p_value)}'.strip()}{how})"
            )

        check, family = test.check, self.family_of(test.check)
        own = p_words(test.p_value, test.adjusted_for and f", adjusted for {test.adjusted_for}")
        if check.stands_alone or not test.counts or family == 1:
            failed = test.fails + own
        else:
            failed = test.fails + p_words(
                ruling.adjusted_p, f", adjusted for {family} tests in the review"
            )
        held = test.holds + own
        match ruling.outcome:
            case "untested":
                return test.untested
            case "fails":
                return f"{failed}."
            case "small":
                least = test.scale.words(self.smallest(test.scale))
                nearer = "less" if test.size > 0 else "nearer"
                return f"{failed}. That is {nearer} than {least}, the least that matters."
            case "chance":
                among = "so many tests" if check.stands_alone else f"{family} tests"
                return f"{test.fails}{own}, but only if taken alone: among {among}, chance can give that."
            case "blind" if test.counts:
                words = test.scale.words(ruling.visible)
                shown = (
                    "no fault could show"
                    if not ruling.visible <= (1 if test.scale.in_points else _ABSURD)
                    else f"only {words} would show"
                )
                return f"{held}, but with {test.basis}, {shown}."
        return f"{held}."

    def drift(self, drift: Drift, fails: str, holds: str, plain: str) -> Finding:
        ruling = self.of_drift(drift)
        if ruling.outcome == "fails":
            text = f"{fails}."
        elif ruling.outcome == "blind":
            text = f"{holds}, but in samples this small, only a PSI of {TWO(ruling.visible)} would show."
        else:
            text = f"{holds}."
        return _finding(
            drift,
            ruling,
            text,
            drift.p_value,
            f"{plain}. {drift.excuse}".rstrip() * (ruling.outcome == "fails"),
        )

    def skill(self, skill: Skill) -> Finding:
        ruling = self.of_skill(skill)
        if ruling.outcome == "untested":
            return _finding(skill, ruling, f"{skill.stated}, with no interval: {skill.undefined}.")
        amber, red = share(self.limits.gini_amber), share(self.limits.gini_red)
        check = f" Check that {skill.direction}." * (skill.value < skill.chance)
        endings: dict[Outcome, str] = {
            "rough": f", but with so few cases that interval is rough.{check}",
            "backwards": f": it ranks backwards.{check}",
            "flawless": ", with no misranked case. Check that it was fixed before the outcome was known.",
            "useless": ", which cannot be told from chance.",
            "blind": ", which cannot be told from chance, nor from a useful model.",
            "slight": ", hardly better than chance.",
            "far below": f", clearly below the red threshold of {red}.",
            "below": f", below the amber threshold of {amber}.",
            "uncertain": f", too uncertain to rule out a Gini under {red}.",
            "holds": f", above the threshold of {amber}."
            if skill.is_gini
            else ", clearly better than chance.",
        }
        stated = f"{skill.stated} ({span(skill.interval, skill.form)})"
        ending = endings[ruling.outcome]
        plain = "" if ruling.outcome == "rough" else skill.stated + ending
        return _finding(skill, ruling, stated + ending, plain=plain)
