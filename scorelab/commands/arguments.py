"""The flags. Nothing here imports numpy, so that `--help` is instant."""

from __future__ import annotations

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path
from typing import Any

from scorelab._version import __version__
from scorelab.api.options import OTHER_LIBRARY, options_for
from scorelab.declared import GROUPS, OUTPUT, SAMPLE, Option

COMMANDS = {
    "review": "measure how well one or more scores rank an outcome",
    "screen": "screen every other column as a factor",
    "fit": "fit a scorecard on the other columns",
    "vus": "measure the volume under the ROC surface of three classes",
    "group": "turn large Parquet files into a small grouped sample",
    "models": "list the models in the library, and import, export or delete their reviews",
}
# Both kinds of flag may repeat; the second also takes several values at once.
_REPEATED: dict[str, Any] = {"action": "append", "default": []}
_SEVERAL: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}


def dashboard_parser() -> ArgumentParser:
    commands = "\n".join(
        f"  scorelab {name:7} {'' if name == 'models' else 'FILE':4} ...  {about}"
        for name, about in COMMANDS.items()
    )
    parser = ArgumentParser(
        "scorelab",
        description="Start the dashboard for validating credit-scoring models.",
        epilog=f"commands, each with its own --help:\n{commands}",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a sample to load")
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free from 8501")
    parser.add_argument("--address", default="127.0.0.1", metavar="HOST", help="default: 127.0.0.1")
    kept = parser.add_mutually_exclusive_group()
    kept.add_argument("--library", type=Path, metavar="PATH", help=OTHER_LIBRARY)
    kept.add_argument("--no-library", action="store_true", help="keep all work in memory only")
    parser.add_argument(
        "--sign-in", type=Path, metavar="FILE", help="an OpenID Connect provider, and who may enter"
    )
    parser.add_argument("--version", action="version", version=f"scorelab {__version__}")
    return parser


def _add_grouping(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "source",
        type=Path,
        metavar="PATH",
        help="a Parquet file, a folder of them or a Delta table",
    )
    add("--outcome", required=True, metavar="COL")
    add("--bad", required=True, action="extend", nargs="+", metavar="VALUE", help="a bad label ...")
    add("--leave-out", **_SEVERAL, metavar="VALUE", help="a label to drop ...")
    add("--score", required=True, action="append", metavar="COL", help="a score or a grade ...")
    for role in "pd", "grade", "next-grade", "model-grade", "external-grade":
        add(f"--{role}", metavar="COL")
    add(
        "--split",
        metavar="COL",
        help="the column that marks the development sample; implies --inputs",
    )
    add("--inputs", action="store_true", help="keep every other column too, for its PSI")
    add("--segment", metavar="COL")
    add("--date", metavar="COL", help="kept by month")
    add("--keep", **_REPEATED, metavar="COL", help="a further column that divides the rows ...")
    add(
        "--special",
        **_SEVERAL,
        metavar="[COL=]VALUE",
        help="a code to keep apart, such as -999 ...",
    )
    add("--id", metavar="COL", help="the obligor, to see whether it repeats")
    add("--no-id", action="store_true", help="do not guess one")
    add("--memory", default="1GB", metavar="SIZE", help="DuckDB's limit; default: 1GB")
    add("--out", required=True, type=Path, metavar="PATH", help="a .parquet file")


_TYPES = {"number": float, "whole number": int, "path": Path, "sample": Path, "card": Path}
_METAVARS = {
    "column": "COL",
    "text": "VALUE",
    "number": "X",
    "whole number": "N",
    "path": "PATH",
    "sample": "FILE",
}


def _argument(option: Option) -> dict[str, Any]:
    text = f"{option.help} ..." if option.repeats else option.help
    about: dict[str, Any] = {"help": text.replace("%", "%%")}
    if option.takes == "switch":
        return about | {"action": "store_const", "const": True}
    gathers = "extend" if option.values == "+" else "append"
    return about | {
        "action": gathers if option.repeats else "store",
        "nargs": option.values,
        "type": _TYPES.get(option.takes, str),
        "choices": option.choices or None,
        "metavar": option.metavar or (None if option.choices else _METAVARS[option.takes]),
    }


def _add_library(parser: ArgumentParser) -> None:
    add, one = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("--library", type=Path, metavar="PATH", help=OTHER_LIBRARY)
    add("--model", metavar="NAME", help="this model alone, with each of its reviews")
    add("--json", action="store_true", help="print strict JSON in place of tables")
    add(
        "--out",
        type=Path,
        metavar="PATH",
        help="also write a .pdf, .pptx, .xlsx, .json or .txt file",
    )
    one(
        "--import",
        **_SEVERAL,
        dest="imported",
        type=Path,
        metavar="FILE",
        help="add results or a review file to --model ...",
    )
    one("--export", type=int, metavar="N", help="print that review's result, or write it to --out")
    add("--save-settings", type=Path, metavar="REVIEW", help="with --export, write its review file")
    one("--delete", type=int, metavar="N", help="delete that review")


def command_parser(command: str) -> ArgumentParser:
    about = COMMANDS[command]
    parser = ArgumentParser(
        f"scorelab {command}", description=f"{about[0].upper()}{about[1:]}.", allow_abbrev=False
    )
    if add_own := {"group": _add_grouping, "models": _add_library}.get(command):
        add_own(parser)
        return parser
    groups = {title: parser.add_argument_group(title) for title in GROUPS}
    groups[SAMPLE].add_argument("file", type=Path, metavar="FILE")
    for option in options_for(command).values():
        groups[option.group].add_argument(option.flag, **_argument(option))
    add = groups[OUTPUT].add_argument
    add("--json", action="store_true", help="print strict JSON in place of tables")
    if command == "review":
        add("--fail-on", choices=["red", "amber"], help="exit with status 1 on a finding this bad")
    return parser
