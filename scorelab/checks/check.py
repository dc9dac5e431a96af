"""What is declared of a check, once."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Literal, get_args

from scorelab.checks.causes import Cause, Chart, Gauge
from scorelab.checks.scales import Scale

Level = Literal["red", "amber", "green", "note"]
WORST_FIRST: tuple[Level, ...] = get_args(Level)
THEMES = "data", "discrimination", "calibration", "stability", "losses"
CHECKS: dict[str, Check] = {}


def mildest(*levels: Level) -> Level:
    return max(levels, key=WORST_FIRST.index)


@dataclass(eq=False)
class Check:
    """It is declared in its theme's class, and its name there gives its id."""

    # What it measures or notices, for the manual.
    about: str
    at_worst: Level = "red"
    # For a committee: a noun for it, and what is wrong when its test fails.
    topic: str = ""
    failing: str = ""
    _: KW_ONLY
    scale: Scale | None = None
    # A headline test stands alone. Any other takes its shares of the family's significance level.
    headline: bool = False
    shares: int = 1
    # A further test that stands alone has significance levels this many times as strict.
    strictness: int = 1
    # Whether it sets the model against a challenger.
    compares: bool = False
    # Whether each column has a finding of its own. If not, a renamed column keeps its finding.
    per_column: bool = False
    # Whether it needs a development sample.
    of_development: bool = False
    # The check that looks at the same slices, and so says which are sound when this one is silent.
    beside: Check | None = None
    cause: Cause | None = None
    chart: Chart | None = None
    # Without one, a card keeps its theme's usual figure.
    gauge: Gauge | None = None
    # Whether its sentence says when, as that of a change or of a period does.
    dated: bool = False
    id: str = ""

    def __set_name__(self, theme: type, name: str) -> None:
        self.id = f"{theme.__name__.lower()}.{name}"
        CHECKS[self.id] = self

    @property
    def theme(self) -> str:
        return self.id.partition(".")[0]

    @property
    def stands_alone(self) -> bool:
        return self.headline or self.strictness > 1

    @property
    def noun(self) -> str:
        name = self.id.partition(".")[2].removeprefix("no_").replace("_", " ")
        return self.topic or (f"{name} (data)" if self.theme == "data" else name)


def check_of(id: str) -> Check:
    """A stored result may hold an id that this release does not declare."""
    return CHECKS.get(id) or Check("", id=id, per_column=True)
