"""The `scorelab` command. It loads the heavy libraries only once the arguments are good."""

from __future__ import annotations

import gc
import os
import sys
import traceback
from argparse import Namespace
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from pathlib import Path

from scorelab.commands.arguments import COMMANDS, command_parser, dashboard_parser
from scorelab.commands.memory import reuse_freed_memory
from scorelab.commands.terminal import say
from scorelab.errors import InputError

BAD_INPUT, FAILURE, INTERRUPTED = 2, 3, 130


def _analysed(command: str, options: Namespace) -> int:
    from scorelab.charts.drawing_processes import with_helpers

    makes_pdf = options.out and options.out.suffix.lower() == ".pdf"
    with with_helpers() if makes_pdf else nullcontext():
        gc.disable()  # loading makes no garbage, and looking for some takes a fifth of its time
        from scorelab.commands.run import run

        gc.freeze()
        gc.enable()
        return run(command, options)


def _run(arguments: list[str]) -> int:
    # The work is shared out by task, so BLAS's own threads would only wait, busily.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    reuse_freed_memory()
    if arguments and arguments[0] in COMMANDS:
        options = command_parser(arguments[0]).parse_args(arguments[1:])
        if arguments[0] == "group":
            from scorelab.commands.group import group

            return group(options)
        if arguments[0] == "fit":
            from scorelab.commands.fit import fit

            return fit(options)
        if arguments[0] == "models":
            from scorelab.commands.models import models

            return models(options)
        return _analysed(arguments[0], options)
    options = dashboard_parser().parse_args(arguments)
    from scorelab.ui.server import serve

    serve(**vars(options))
    return 0


def _failed(message: str, status: int) -> int:
    with suppress(Exception):  # standard error may be full or closed too
        say(f"scorelab: {message}", sys.stderr)
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        return _failed(str(error), BAD_INPUT)
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemExit:
        raise
    except MemoryError:
        return _failed("There is not enough memory. Keep only the columns that you need.", FAILURE)
    # Python would exit with 1, which is a finding's status. A panic in a Rust library is no Exception.
    except BaseException as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        cause = f"{type(error).__name__} in {Path(place.filename).name}, line {place.lineno}"
        return _failed(f"An unexpected failure, and no verdict. {cause}: {error}", FAILURE)
