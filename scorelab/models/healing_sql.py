"""A healing as a standard SQL expression."""

from __future__ import annotations

from itertools import pairwise

from scorelab.models.healed_factor import HealedFactor


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _number(value: float) -> str:
    """With an exponent, so that the engine reads a float and not a decimal or an integer."""
    text = repr(float(value))
    return f"({text if 'e' in text else f'{text}e0'})"


def expression(healing: HealedFactor, column: str | None = None) -> str:
    x = identifier(healing.name if column is None else column)
    values, scores = (part.tolist() for part in healing.knots())
    lines = [f"WHEN {x} IS NULL THEN {_number(healing.missing)}"]
    lines += [
        f"WHEN {x} = {_number(code)} THEN {_number(value)}" for code, value in healing.special
    ]
    lines.append(f"WHEN {x} <= {_number(values[0])} THEN {_number(scores[0])}")
    for (left, right), (low, high) in zip(pairwise(values), pairwise(scores), strict=True):
        line = f"WHEN {x} < {_number(right)} THEN {_number(low)}"
        if low != high:
            line += f" + {_number((high - low) / (right - left))} * ({x} - {_number(left)})"
        lines.append(line)
    return "\n  ".join(["CASE", *lines, f"ELSE {_number(scores[-1])}"]) + "\nEND"
