"""Draw a document's charts in helper processes, since matplotlib holds Python's lock as it works."""

from __future__ import annotations

import gc
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from typing import TYPE_CHECKING

from scorelab.cores import CORES, on_all_cores

if TYPE_CHECKING:
    from scorelab.charts.spec import Plot

# The arguments of `static_figure.picture`.
Order = tuple["Plot", str, tuple[float, float], float]
_HELPERS = min(CORES, 4) if CORES > 1 else 0
# -P keeps the working folder's files from being imported.
_COMMAND = sys.executable, "-P", "-m", __name__
_waiting: ContextVar[Sequence[subprocess.Popen[bytes]]] = ContextVar("helpers", default=())


@contextmanager
def with_helpers() -> Iterator[None]:
    """They load matplotlib while the caller works, and serve one call of `pictures`."""
    pipe, helpers = subprocess.PIPE, []
    with ExitStack() as stack:
        with suppress(OSError):  # a locked-down machine may start none
            for _ in range(_HELPERS):
                helper = subprocess.Popen(
                    _COMMAND, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
                )
                helpers.append(stack.enter_context(helper))
                stack.callback(helper.kill)
        stack.callback(_waiting.reset, _waiting.set(helpers))
        yield


def _drawn_here(orders: Sequence[Order]) -> list[bytes]:
    from scorelab.charts.static_figure import picture

    return [picture(*order) for order in orders]


def _without_notes(plot: Plot) -> Plot:
    """A picture has no hover text, and what words that text would have a helper load scipy."""
    return replace(plot, series=[replace(series, notes=()) for series in plot.series])


def _drawn_by(helper: subprocess.Popen[bytes], orders: Sequence[Order]) -> list[bytes]:
    """Whatever stops a helper, its charts are drawn here, where an error can be seen."""
    with suppress(Exception):
        sent = pickle.dumps([(_without_notes(plot), *rest) for plot, *rest in orders])
        return pickle.loads(helper.communicate(sent)[0])
    return _drawn_here(orders)


def pictures(orders: Sequence[Order]) -> list[bytes]:
    if not (helpers := _waiting.get()):
        return _drawn_here(orders)
    _waiting.set(())
    step = len(helpers)
    shares = on_all_cores(lambda at: _drawn_by(helpers[at], orders[at::step]), range(step))
    return [shares[at % step][at // step] for at in range(len(orders))]


if __name__ == "__main__":
    gc.disable()  # it lives for a second or two
    _drawn_here([])
    pickle.dump(_drawn_here(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
    gc.freeze()
