"""The one palette: Okabe and Ito's colour-blind-safe hues, and greys."""

from __future__ import annotations

INK, MUTED, GUIDE, GRID, PALE = "#1f2933", "#5f6b7a", "#9aa5b1", "#e8ebef", "#f3f5f8"
BLUE, ORANGE, GREEN, PURPLE, SKY, RUST = (
    "#0b6aa8",
    "#e08e00",
    "#008a66",
    "#b8669b",
    "#56b4e9",
    "#c8500a",
)
DIVERGING = "#eab04d", "#ffffff", "#6aa9d2"
RISING = "#f3d98b", "#7cc4a4", "#3d97c4", "#1f4e8c"
# Each light's background and lettering, for the pages and every export.
LIGHTS = {
    "red": ("#fbe3dc", "#a3260b"),
    "amber": ("#fdf0cf", "#7d5200"),
    "green": ("#dcf2e9", "#00654a"),
    "note": ("#eceff3", "#52606d"),
}
# The same where a light is a bare sign.
SIGNS = {"red": "#c4320f", "amber": "#e5a000", "green": "#008a66"}
# A word and a shape as well as a colour. None is a theme that no test has judged.
BADGES = {"red": "■ Red", "amber": "▲ Amber", "green": "● Green", "note": "Note", None: "No light"}
GOOD, BAD = SKY, RUST
_MODELS = BLUE, ORANGE, GREEN, PURPLE, SKY, RUST, INK


def model_colour(position: int) -> str:
    return _MODELS[position % len(_MODELS)]


def rgb(colour: str) -> tuple[int, int, int]:
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue


class Badge(str):
    """A light in a table's cell, which takes its colours. A user's text that reads the same does not."""

    level: str

    def __new__(cls, level: str | None, beside: str = "") -> Badge:
        badge = super().__new__(cls, BADGES[level] + beside)
        badge.level = level or "note"
        return badge


def level_of(cell: str) -> str | None:
    return cell.level if isinstance(cell, Badge) else None


def darker(colour: str) -> str:
    return "#" + bytes(round(0.5 * each) for each in rgb(colour)).hex()
