"""The review as a committee reads it: the same for the Summary page, the slides and every document."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import get_args

from scorelab.checks.check import THEMES, Level, check_of
from scorelab.checks.declared import Data, Stability
from scorelab.checks.findings import Finding
from scorelab.checks.section import KeyFigure
from scorelab.errors import counted, joined, shortened, without_flags
from scorelab.report.key_figures import by_theme, figure_of
from scorelab.report.plain_words import capitalised, plainly, theme_sentence, topic_of
from scorelab.report.problems import Problem, problems_of
from scorelab.report.review import Action, Judged, Light, Review
from scorelab.report.since import Since, Status, since
from scorelab.spec.policy import PURPOSES, Policy
from scorelab.spec.sign_off import VERDICT

_TOLD_IN_FULL = Data.needs_rows, Stability.recalibrated
_MOST_MINOR = 3


@dataclass(frozen=True)
class Point:
    """One line of a list. `aside` stands beside it in smaller type, and `page` holds its evidence."""

    text: str
    level: Level | None = None
    aside: str = ""
    page: str | None = None
    # The finding whose chart that page should lead with.
    finding: Finding | None = field(default=None, compare=False)
    # The further findings of a problem.
    beneath: Sequence[Finding] = field(default=(), compare=False)

    @property
    def told(self) -> str:
        return self.text + (self.aside and f" ({self.aside})")


@dataclass(frozen=True)
class Theme:
    name: str
    light: Light
    sentence: str
    # The figure that gave the light, and the one that reviews are compared by.
    figure: KeyFigure | None
    usual_figure: KeyFigure | None
    # Its light and figure at the last review.
    then: str = ""

    @property
    def title(self) -> str:
        return self.name.title()


@dataclass(frozen=True, eq=False)
class Story:
    review: Review
    since: Since | None

    @property
    def light(self) -> Light:
        return self.review.lights[VERDICT]

    @property
    def findings(self) -> Sequence[Finding]:
        return self.review.findings

    @property
    def headline(self) -> str:
        untested = "Performance was not tested. "
        return untested * self.review.figures.monitoring + _headline(self.review)

    @property
    def basis(self) -> str:
        figures, period = self.review.figures, self.review.period
        cases = counted(figures.cases, "case")
        if figures.obligors is not None:
            cases += f" of {counted(figures.obligors, 'obligor')}"
        if figures.defaults is not None:
            cases += f" with {counted(figures.defaults, 'default')}"
        whose = (
            "scorelab's default"
            if self.review.policy.thresholds == Policy().thresholds
            else "the edited"
        )
        purpose, more = PURPOSES[self.review.policy.purpose], figures.without_outcome
        basis = f"{cases}{period and f', {period}'}, judged for {purpose} on {whose} thresholds."
        if more:
            basis += f" Stability also counts {counted(more, 'case')} without a finished outcome."
        return basis

    @cached_property
    def themes(self) -> list[Theme]:
        return list(_themes(self.review, self.since.earlier if self.since else None))

    @property
    def untested(self) -> str:
        return " ".join(self.limits)

    @property
    def limits(self) -> list[str]:
        wanting = self.review.wanting
        said = [f"Not tested: {joined(list(wanting))}."] if wanting else []
        open_ones = [found for found in self.inconclusive if found.is_open]
        said += [without_flags(found.text) for found in open_ones if found.check in _TOLD_IN_FULL]
        unsettled = [topic_of(f.id, f.subject) for f in open_ones if f.check not in _TOLD_IN_FULL]
        if unsettled:
            said.append(f"Not conclusive: {joined(list(dict.fromkeys(unsettled)))}.")
        return said

    @property
    def minor(self) -> list[Point]:
        return [Point(plainly(found)) for found in self.findings if found.minor]

    def point(self, found: Finding) -> Point:
        status = self.since.status(found) if self.since else ""
        asides = capitalised(status), f"Computed: {found.computed}" if found.overruled else ""
        return Point(
            plainly(found), found.level, " · ".join(filter(None, asides)), found.page, found
        )

    @cached_property
    def problems(self) -> list[Problem]:
        return problems_of(self.findings, self.review.period)

    def problem_point(self, problem: Problem) -> Point:
        point = self.point(problem.lead)
        return replace(
            point, text=f"{problem.text} {problem.remark}".rstrip(), beneath=problem.findings[1:]
        )

    @property
    def attention(self) -> list[Point]:
        return list(map(self.problem_point, self.problems))

    def actions_for(self, problem: Problem) -> list[Action]:
        return [each for each in self.review.actions if each.problem in problem.keys]

    @property
    def fitness(self) -> str:
        """What the lights say of the model's use. It stands in until the validator has concluded."""
        use, level = PURPOSES[self.review.policy.purpose], self.light.level
        if level == "red":
            return f"The model should not be relied on for {use} until what is serious has been dealt with."
        if self.review.figures.monitoring:
            return f"Without outcomes, this review cannot say whether the model is fit for {use}."
        if level == "amber":
            return (
                f"The model is not shown to be unfit for {use}, but what is amber needs an answer."
            )
        return f"As far as it was tested, the model is fit for {use}."

    @property
    def lists(self) -> list[tuple[str, list[Point]]]:
        """What stands under the themes, with its headings."""
        lists = (
            ("What needs attention", self.attention or [Point("Nothing.")]),
            ("Too small to matter", self.minor[:_MOST_MINOR]),
            (
                "What the model is worth",
                [Point(" ".join(self.review.strengths))] if self.review.strengths else [],
            ),
            ("What this review cannot say", list(map(Point, self.limits))),
        )
        return [(title, points) for title, points in lists if points]

    @property
    def judgements(self) -> list[tuple[str, Judged]]:
        """Each with what it is about. Those of one problem's findings are told once."""
        groups = same_judgements(self.review.judged)
        topics = ([topic_of(each.target, each.subject) for each in group] for group in groups)
        return [
            (capitalised(joined(list(dict.fromkeys(names)))), group[0])
            for names, group in zip(topics, groups, strict=True)
        ]

    @property
    def decided(self) -> list[tuple[str, list[Point]]]:
        """The validator's reasons and recommendations in short. The documents have them as tables."""
        asides = {"in force": "", "set aside": "Made under another filter, outcome or score"}
        reasons = [
            Point(
                f"{topic}: {each.reason}",
                each.level,
                " · ".join(filter(None, (each.by, asides[each.status]))),
            )
            for topic, each in self.judgements
            if each.status in asides
        ]
        actions = list(map(action_point, self.review.actions))
        lists = ("The validator's judgement", reasons), ("What will be done", actions)
        return [(title, points) for title, points in lists if points]

    @property
    def passed(self) -> list[Finding]:
        return [found for found in self.findings if found.level == found.computed == "green"]

    @property
    def inconclusive(self) -> list[Finding]:
        return [found for found in self.findings if found.level == "note"]

    @property
    def trend(self) -> str:
        """Whether it is getting worse, in one sentence."""
        if self.since is None:
            return ""
        earlier, statuses = self.since.earlier, Counter(each.status for each in self.since.changes)
        when = f" ({shortened(earlier.period)})" if earlier.period else ""
        text = (
            f"The last review{when} was {_as_judged(earlier.lights[VERDICT]) or 'without a light'}"
        )
        if earlier.lights.keys() == {VERDICT}:
            return " ".join((f"{text}.", *self.since.cautions[:-1]))
        counts = [
            f"{statuses[each]} {each}"
            for each in get_args(Status)
            if statuses[each] or each != "not settled"
        ]
        return " ".join((f"{text}. Findings since then: {joined(counts)}.", *self.since.cautions))


def same_judgements(judged: Sequence[Judged]) -> list[list[Judged]]:
    groups: dict[object, list[Judged]] = {}
    for each in judged:
        cause = check_of(each.target).cause
        about = cause.what if cause else (each.target, each.subject)
        groups.setdefault((about, each.level, each.reason, each.by, each.status), []).append(each)
    return list(groups.values())


def action_point(action: Action) -> Point:
    asides = [f"{action.owner}, by {action.due}"]
    if not action.this_sample:
        asides.append("From an earlier review")
    if action.closed or action.overdue:
        asides.append(action.state)
    return Point(action.text, aside=" · ".join(asides))


def _as_judged(light: Light | None) -> str:
    """An earlier light, which must not pass for the computed one if it was overruled."""
    if light is None or light.level is None:
        return ""
    return light.level + (light.beside and f" by judgement ({light.beside.lower()})")


def _headline(review: Review) -> str:
    light, findings, model = (
        review.lights[VERDICT],
        review.findings,
        review.subject.name or "the model",
    )
    wrong = [each for each in problems_of(findings) if each.level != "green"]
    name, overall = shortened(model), f"Overall {light.level}"
    if light.beside:
        return f"{overall} by the validator's judgement: the computed light for {name} is {light.computed}."
    if not wrong:
        tried = {found.theme for found in findings}
        unlit = [name for name in THEMES if name in tried and not review.lights[name].level]
        but = f", but {joined(unlit)} could not be settled" if unlit else ""
        return f"{overall}: nothing that was tested speaks against {name}{but}."
    serious = sum(found.level == "red" for found in wrong)
    if len(wrong) == 1:
        problem = "serious problem" if serious else "problem"
        return f"{overall}: {name} has one {problem} that needs attention."
    which = ("both" if serious == 2 else "all") if serious == len(wrong) else serious or "none"
    how_many = f"{len(wrong)} problems that need attention, {which} of them serious"
    return f"{overall}: {name} has {how_many}."


def _figure_at_fault(theme: str, findings: Sequence[Finding]) -> KeyFigure | None:
    """Where a part of the book is at fault, the whole book's figure looks healthy."""
    if not (wrong := problems_of(findings)):
        return None
    if theme == "data":
        return KeyFigure("Doubt" if len(wrong) == 1 else "Doubts", str(len(wrong)))
    return figure_of(wrong[0].lead)


def _themes(review: Review, earlier: Review | None) -> Iterator[Theme]:
    figures, before = by_theme(review.figures), by_theme(earlier.figures) if earlier else {}
    for name in THEMES:
        findings, light = (
            [found for found in review.findings if found.theme == name],
            review.lights[name],
        )
        if findings or light.level or name in before:
            past = earlier.lights.get(name) if earlier else None
            at_fault = _figure_at_fault(name, findings)
            last = before[name].value if name in before and not at_fault else ""
            then = ", ".join(filter(None, (_as_judged(past), last)))
            sentence = theme_sentence(name, findings) if findings else "Not tested."
            # A PSI that no test could judge is mostly noise.
            figure = None if name == "stability" and not light.computed else figures.get(name)
            yield Theme(
                name, light, sentence, at_fault or figure, figure, then and f"Last time: {then}"
            )


def story_of(review: Review, earlier: Review | None = None) -> Story:
    return Story(review, since(earlier, review) if earlier else None)
