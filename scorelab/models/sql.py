"""Healings and scorecards as SQL expressions, in the dialect of the user's database."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from scorelab.errors import InputError, listed, quoted
from scorelab.models.healed_factor import HealedFactor
from scorelab.reading.special import spellings
from scorelab.sample.card_points import OTHER_SPACES
from scorelab.spec.card import Card, Term


@dataclass(frozen=True)
class _Dialect:
    title: str
    # The test for NaN, where the engine has one.
    is_nan: str | None
    # A column of flags as a number, whether it is stored as a boolean or not.
    flag: str = "{x}"


def _through_text(text: str, number: str) -> str:
    """These engines cast no boolean to a float, and no NaN to an integer."""
    spelled = f"CAST({{x}} AS {text})"
    return f"(CASE {spelled} WHEN 'true' THEN 1 WHEN 'false' THEN 0 ELSE CAST({spelled} AS {number}) END)"


# By sqlglot's names.
DIALECTS = {
    # Where NaN exists it sorts last, and so does its negative.
    "standard": _Dialect(
        "Standard SQL",
        "{x} > 0 AND 0e0 - {x} > 0",
        _through_text("VARCHAR(40)", "DOUBLE PRECISION"),
    ),
    "duckdb": _Dialect("DuckDB", "isnan({x})", "CAST({x} AS DOUBLE)"),
    "postgres": _Dialect(
        "PostgreSQL",
        "{x} = CAST('NaN' AS DOUBLE PRECISION)",
        _through_text("TEXT", "DOUBLE PRECISION"),
    ),
    "spark": _Dialect("Spark", "isnan({x})", "CAST({x} AS DOUBLE)"),
    "bigquery": _Dialect("BigQuery", "IS_NAN({x})", _through_text("STRING", "FLOAT64")),
    "snowflake": _Dialect(
        "Snowflake", "{x} = CAST('NaN' AS FLOAT)", _through_text("VARCHAR", "FLOAT")
    ),
    "tsql": _Dialect("SQL Server", None, "CAST({x} AS FLOAT)"),
    "oracle": _Dialect("Oracle", "{x} = BINARY_DOUBLE_NAN"),
    "mysql": _Dialect("MySQL", None),
    "sqlite": _Dialect("SQLite", None),
}
_AS_TEXT = {
    "standard": "CAST({x} AS VARCHAR(4000))",
    "spark": "CAST({x} AS STRING)",
    "bigquery": "CAST({x} AS STRING)",
    "tsql": "CAST({x} AS NVARCHAR(4000))",
    "oracle": "{x}",
    "mysql": "CONVERT({x} USING utf8mb4)",
}
# With no spaces at its ends, and compared letter by letter.
_TRIMMED = {
    "bigquery": "TRIM({x}, ' ')",
    "tsql": "LTRIM(RTRIM({x})) COLLATE Latin1_General_BIN2",
    "mysql": "TRIM({x}) COLLATE utf8mb4_bin",
}
_CHARACTER = {
    "standard": "'{0:c}'",
    "sqlite": "CHAR({})",
    "tsql": "NCHAR({})",
    "oracle": "NCHR({})",
    "mysql": "CHAR({} USING latin1)",
}
_ORACLE_EXPONENT = 125


def checked_dialect(dialect: str | None) -> str:
    if (name := str(dialect or "standard").lower()) not in DIALECTS:
        raise InputError(
            f"The dialect must be one of {listed(DIALECTS, 20)}, not {quoted(dialect)}."
        )
    return name


def identifier(name: str, dialect: str) -> str:
    from sqlglot import exp  # slow to load, and seldom needed

    return exp.to_identifier(name, quoted=True).sql(None if dialect == "standard" else dialect)


def _number(dialect: str, value: float) -> str:
    """With an exponent, so that the engine reads a float and not a decimal or an integer."""
    text = repr(float(value))
    if dialect == "oracle" and abs(int(text.partition("e")[2] or 0)) >= _ORACLE_EXPONENT:
        # Oracle reads a text by the connection's decimal mark, so this one has none.
        mantissa, _, exponent = text.partition("e")
        whole, _, decimals = mantissa.partition(".")
        return f"TO_BINARY_DOUBLE('{whole}{decimals}e{int(exponent) - len(decimals)}')"
    return f"({text if 'e' in text else f'{text}e0'})"


def _text(dialect: str, value: str) -> str:
    from sqlglot import exp  # slow to load, and seldom needed

    literal = exp.Literal.string(value).sql(None if dialect == "standard" else dialect)
    return f"N{literal}" if dialect == "tsql" else literal


def _case(lines: Iterable[str], otherwise: str) -> str:
    return "\n  ".join(["CASE", *lines, f"ELSE {otherwise}"]) + "\nEND"


def _curve(
    dialect: str,
    name: str,
    corners: tuple[Sequence[float], Sequence[float]],
    missing: float,
    special: Iterable[tuple[float, float]],
    *,
    is_flag: bool,
) -> str:
    rules, number, (values, scores) = DIALECTS[dialect], partial(_number, dialect), corners
    column = identifier(name, dialect)
    x = rules.flag.format(x=column) if is_flag else column
    lines = [f"WHEN {column} IS NULL THEN {number(missing)}"]
    if rules.is_nan:
        lines.append(f"WHEN {rules.is_nan.format(x=x)} THEN {number(missing)}")
    codes: dict[float, list[float]] = {}
    for code, value in special:
        codes.setdefault(value, []).extend(spellings(code))
    lines += [
        f"WHEN {x} IN ({', '.join(map(number, each))}) THEN {number(value)}"
        for value, each in codes.items()
    ]
    lines.append(f"WHEN {x} <= {number(values[0])} THEN {number(scores[0])}")
    for (left, right), (low, high) in zip(pairwise(values), pairwise(scores), strict=True):
        line = f"WHEN {x} < {number(right)} THEN {number(low)}"
        # No number lies between an infinity's two corners.
        if low != high and math.nextafter(left, right) != right:
            line += f" + {number((high - low) / (right - left))} * ({x} - {number(left)})"
        lines.append(line)
    return _case(lines, number(scores[-1]))


def expression(healing: HealedFactor, dialect: str) -> str:
    values, scores = (part.tolist() for part in healing.knots())
    is_flag = set(healing.values) <= {0, 1}
    return _curve(
        dialect, healing.name, (values, scores), healing.missing, healing.special, is_flag=is_flag
    )


def _term(term: Term, weight: float, dialect: str) -> str:
    points, number = [weight * each for each in term.evidence], partial(_number, dialect)
    if term.form != "categories":
        special = ((code, weight * each) for code, each in term.special)
        is_flag = set(term.values) <= {0, 1}
        return _curve(
            dialect,
            term.name,
            (term.values, points),
            weight * term.missing,
            special,
            is_flag=is_flag,
        )
    x = _AS_TEXT.get(dialect, "CAST({x} AS TEXT)").format(x=identifier(term.name, dialect))
    for space in OTHER_SPACES:
        x = f"REPLACE({x}, {_CHARACTER.get(dialect, 'CHR({})').format(space)}, ' ')"
    x = _TRIMMED.get(dialect, "TRIM({x})").format(x=x)
    # No category is a space, so a gap can be one. Oracle has no empty text.
    lines = [
        f"WHEN {_text(dialect, category or ' ')} THEN {number(each)}"
        for category, each in {
            **dict(zip(term.categories, points, strict=True)),
            "": weight * term.missing,
        }.items()
    ]
    return _case([f"COALESCE(NULLIF({x}, ''), ' ')", *lines], number(0))


def points_expression(card: Card, dialect: str) -> str:
    terms = (_term(term, card.weight(term), dialect) for term in card.terms)
    return "(" + "\n+ ".join([_number(dialect, card.base_points), *terms]) + ")"


def select(columns: Mapping[str, str], dialect: str, key: str | None = None) -> str:
    """A statement with these expressions under their names, beside the key column."""
    kept = [identifier(key, dialect)] if key else []
    chosen = ",\n".join(
        [*kept, *(f"{e} AS {identifier(name, dialect)}" for name, e in columns.items())]
    )
    # SAMPLE is a reserved word in some engines.
    return f"-- Dialect: {DIALECTS[dialect].title}\nSELECT\n{chosen}\nFROM {identifier('sample', dialect)}\n"
