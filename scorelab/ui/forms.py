"""Boxes whose text is kept, and saved with the draft, before it has become a choice."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from scorelab.ui.widgets import bound, pick_one

_YEARS = {"min_value": datetime.date(1900, 1, 1), "max_value": datetime.date(2199, 12, 31)}


def typed_in(typed: dict[str, Any], label: str) -> list[str]:
    """What stands in the boxes with that label, of any form."""
    texts = (text.strip() for key, text in typed.items() if key.endswith(f": {label}"))
    return list(filter(None, texts))


@dataclass(frozen=True)
class Form:
    """Read it in a button's callback, because the last keystrokes arrive together with the click."""

    typed: dict[str, Any]
    name: str
    # What each box holds until it is typed in.
    start: dict[str, str] | None = None

    def _key(self, label: str) -> str:
        return f"{self.name}: {label}"

    def __getitem__(self, label: str) -> str:
        return self.typed.get(self._key(label), (self.start or {}).get(label)) or ""

    def day(self, label: str) -> datetime.date | None:
        return datetime.date.fromisoformat(self[label]) if self[label] else None

    def _keep(self, label: str, value: object) -> None:
        self.typed[self._key(label)] = "" if value is None else str(value)

    def keep_start(self) -> None:
        """As if it had been typed, so that it outlasts what it was taken from."""
        for label in self.start or {}:
            self._keep(label, self[label])

    def clear(self) -> None:
        for key in [key for key in self.typed if key.startswith(self._key(""))]:
            del self.typed[key]

    def text(self, label: str, **options: Any) -> None:
        keep = partial(self._keep, label)
        bound(st.text_input, label, self[label], keep, key=self._key(label), live=True, **options)

    def date(self, label: str) -> None:
        keep = partial(self._keep, label)
        look: dict[str, Any] = {"format": "YYYY-MM-DD", "width": 150, **_YEARS}
        bound(st.date_input, label, self.day(label), keep, key=self._key(label), **look)

    def choice(self, label: str, names: dict[str, str], **options: Any) -> None:
        keep = partial(self._keep, label)
        pick_one(
            label, list(names), self[label], keep, names=names, key=self._key(label), **options
        )
