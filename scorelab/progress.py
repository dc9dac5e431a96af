"""Long loops report their progress to whoever listens, without knowing who that is."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str, int, int], object]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    mark = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(mark)


def tracked(items: Sequence[T], label: str) -> Iterator[T]:
    listener = _listener.get()
    for done, item in enumerate(items, 1):
        yield item
        if listener:
            listener(label, done, len(items))
