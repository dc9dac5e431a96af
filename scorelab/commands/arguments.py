"""The flags. Nothing here imports numpy, so that `--help` is instant."""

from __future__ import annotations

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path
from typing import Any

from scorelab._version import __version__

COMMANDS = {
    "review": "measure how well one or more scores rank an outcome",
    "screen": "screen every other column as a factor",
    "vus": "measure the volume under the ROC surface of three classes",
    "group": "turn large Parquet files into a small grouped sample",
}
# Both kinds of flag may repeat; the second also takes several values at once.
_REPEATED: dict[str, Any] = {"action": "append", "default": []}
_SEVERAL: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
_FILE_FLAGS: dict[str, dict[str, Any]] = {
    "sheet": {"metavar": "NAME"},
    "encoding": {"metavar": "NAME", "help": "such as utf-8, cp1250 or cp1251"},
    "delimiter": {"metavar": "MARK", "help": "comma, semicolon, tab, pipe, space or one character"},
    "decimal": {"choices": ["point", "comma", ".", ","], "metavar": "point|comma"},
    "header-row": {"type": int, "metavar": "N", "help": "counted from 1; 0 for none"},
    "date-order": {"choices": ["day-first", "month-first"]},
}


def dashboard_parser() -> ArgumentParser:
    commands = "\n".join(
        f"  scorelab {name:7} FILE ...  {about}" for name, about in COMMANDS.items()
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
    parser.add_argument("--version", action="version", version=f"scorelab {__version__}")
    return parser


def _add_sample(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the sample (flags marked ... repeat)").add_argument
    add("file", type=Path, metavar="FILE")
    add("--settings", type=Path, metavar="REVIEW", help="a review file; other flags overrule it")
    add("--outcome", metavar="COL", help="the outcome; in a grouped sample, the number of defaults")
    add("--bad", action="extend", nargs="+", metavar="VALUE", help="a bad label ...")
    add("--leave-out", **_SEVERAL, metavar="VALUE", help="a label that is neither good nor bad ...")
    add(
        "--higher-is",
        **_REPEATED,
        choices=["safer", "riskier"],
        help="once for all scores, or once for each ...",
    )
    add("--count", metavar="COL", help="how many cases a row stands for")
    add("--weight", metavar="COL", help="exposure or sampling weights")
    add("--obligors", metavar="COL", help="in a grouped sample, the number of obligors")
    add("--goods", metavar="COL", help="in a grouped sample, the number of goods")


def _add_scores(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("scores").add_argument
    add("--score", **_SEVERAL, metavar="COL", help="a score or a grade ...")
    add(
        "--order",
        **_REPEATED,
        metavar="A,B,C",
        help="grades from best to worst, once for each score with grades ...",
    )


def _add_backtests(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("back-tests").add_argument
    add("--pd", metavar="COL", help="the probability of default, for calibration")
    add("--grade", metavar="COL", help="default: the distinct PDs if 30 or fewer, else ten bins")
    add(
        "--period",
        choices=["year", "quarter", "month"],
        help="for the trend by --date; default: year",
    )
    add("--lgd-estimate", metavar="COL")
    add("--lgd-realised", metavar="COL")
    for name, about in (
        ("gini", "of the first score, as a fraction"),
        ("shape", "of the first score"),
        ("cv", "of the grades"),
        ("gauc", "of LGD"),
    ):
        add(
            f"--initial-{name}", type=float, metavar="X", help=f"at the initial validation, {about}"
        )
    add(
        "--initial-grades", type=int, metavar="K", help="the grades in the scale, with --initial-cv"
    )
    add("--threshold", **_REPEATED, metavar="NAME=X", help="such as gini_amber=0.5 ...")
    add("--fail-on", choices=["red", "amber"], help="exit with status 1 on a finding this bad")


def _add_scope(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("segments and periods").add_argument
    add("--segment", metavar="COL")
    add("--date", metavar="COL")
    add("--only-segment", **_REPEATED, metavar="VALUE", help="keep this segment ...")
    add("--only-period", **_REPEATED, metavar="PERIOD", help="keep 2024, 2024Q1 or 2024-01 ...")


def _add_classes(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("three classes")
    three, add = ("LOW", "MIDDLE", "HIGH"), group.add_mutually_exclusive_group().add_argument
    add("--classes", nargs=3, metavar=three, help="the labels; join several for one class with |")
    add("--cuts", nargs=2, type=float, metavar=("A", "B"), help="low <= A < middle < B <= high")
    group.add_argument(
        "--probabilities", nargs=3, metavar=three, help="columns, in place of --score"
    )


def _add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file (detected unless given)").add_argument
    for name, about in _FILE_FLAGS.items():
        add(f"--{name}", **about)
    add("--special", **_SEVERAL, type=float, metavar="VALUE", help="a code such as -999 ...")
    add("--as-text", **_REPEATED, metavar="COL", help="keep a column as labels ...")


def _add_development(parser: ArgumentParser) -> None:
    about = "A second file is read on its own: the flags for reading it are here."
    add = parser.add_argument_group("the development sample", about).add_argument
    add("--split", metavar="COL", help="the column that marks it")
    add("--development-label", **_REPEATED, metavar="VALUE", help="its label in --split ...")
    add("--development", type=Path, metavar="FILE", help="a second file, in place of --split")
    add("--development-bad", **_SEVERAL, metavar="VALUE", help="a bad label, if its own differ ...")
    add(
        "--development-column",
        **_REPEATED,
        nargs=2,
        metavar=("COL", "ITS_NAME"),
        help="a column that has another name there ...",
    )
    for name, options in _FILE_FLAGS.items():
        add(f"--development-{name}", **options)


def _add_output(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--confidence", type=float, metavar="X", help="the confidence level; default: 0.95")
    add("--seed", type=int, metavar="N", help="for resamples, folds and splits; default: 0")
    add("--json", action="store_true", help="print strict JSON in place of tables")
    add(
        "--out",
        type=Path,
        metavar="PATH",
        help="also write a .pdf, .pptx, .html, .xlsx, .json or .txt file",
    )
    add("--save-settings", type=Path, metavar="REVIEW", help="also write a review file")


def _add_grouping(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="PATH", help="a Parquet file, or a folder of them")
    add("--outcome", required=True, metavar="COL")
    add("--bad", required=True, action="extend", nargs="+", metavar="VALUE", help="a bad label ...")
    add("--leave-out", **_SEVERAL, metavar="VALUE", help="a label to drop ...")
    add("--score", required=True, metavar="COL")
    add("--segment", metavar="COL")
    add("--date", metavar="COL", help="kept by month")
    add("--keep", **_REPEATED, metavar="COL", help="a further column, such as the grade ...")
    add("--memory", default="1GB", metavar="SIZE", help="DuckDB's limit; default: 1GB")
    add("--out", required=True, type=Path, metavar="PATH", help="a .parquet file")


def command_parser(command: str) -> ArgumentParser:
    about = COMMANDS[command]
    parser = ArgumentParser(
        f"scorelab {command}", description=f"{about[0].upper()}{about[1:]}.", allow_abbrev=False
    )
    if command == "group":
        _add_grouping(parser)
        return parser
    _add_sample(parser)
    if command == "screen":
        parser.set_defaults(score=[], order=[])
    else:
        _add_scores(parser)
    if command == "vus":
        _add_classes(parser)
    if command == "review":
        _add_backtests(parser)
    _add_scope(parser)
    _add_reading(parser)
    _add_development(parser)
    _add_output(parser)
    return parser
