"""Declare a setting once, on its field. Its flag, its keyword and its help text follow from that.

The review file is the fields themselves. Nothing here needs numpy, so that `--help` is instant.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, is_dataclass, replace
from typing import Any, Literal

Takes = Literal["column", "text", "number", "whole number", "switch", "path", "sample", "card"]
EVERY_COMMAND = "review", "screen", "vus"
GROUPS = (
    "the sample (flags marked ... repeat)",
    "building it from a raw extract",
    "scores",
    "three classes",
    "the scorecard",
    "back-tests",
    "segments and periods",
    "reading the file (detected unless given)",
    "the development sample (a second file is read on its own)",
    "output",
)
SAMPLE, BUILDING, SCORES, CLASS_OPTIONS, SCORECARD, BACKTESTS, SLICES, READING, EARLIER, OUTPUT = (
    GROUPS
)


@dataclass(frozen=True)
class Option:
    """One flag of the command line, which is also a keyword in Python."""

    takes: Takes
    group: str
    help: str = ""
    _: KW_ONLY
    # The keyword, if it is not the field's own name.
    name: str = ""
    metavar: str | tuple[str, ...] | None = None
    choices: tuple[str, ...] = ()
    # Whether the flag may come again, and how many values it takes each time.
    repeats: bool = False
    values: int | Literal["+"] | None = None
    commands: tuple[str, ...] = EVERY_COMMAND
    # Other ways to write a value.
    spellings: Mapping[str, str] = field(default_factory=dict, hash=False)
    # What the dashboard calls it.
    title: str = ""
    # The dotted path of the setting that it overrules, if it simply does that.
    path: str = ""

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"


def declared(default: Any, takes: Takes, group: str, help: str = "", **about: Any) -> Any:
    if group == BACKTESTS:
        about.setdefault("commands", ("review",))
    return field(default=default, metadata={"option": Option(takes, group, help, **about)})


def options_of(spec: Any, within: str = "") -> Iterator[Option]:
    """The options declared on a dataclass and on those that it holds."""
    for each in fields(spec):
        if option := each.metadata.get("option"):
            yield replace(option, name=option.name or each.name, path=within + each.name)
        elif is_dataclass(each.default_factory) and not each.metadata.get("undeclared"):
            yield from options_of(each.default_factory, f"{within}{each.name}.")
