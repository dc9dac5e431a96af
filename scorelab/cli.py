"""The `scorelab` command. It loads the heavy libraries only once the arguments are good."""

from __future__ import annotations

import gc
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import nullcontext

from scorelab.commands.arguments import COMMANDS, command_parser, dashboard_parser
from scorelab.commands.terminal import say
from scorelab.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130


def _analysed(command: str, options: Namespace) -> int:
    from scorelab.charts.studio import with_helpers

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
    if arguments and arguments[0] in COMMANDS:
        options = command_parser(arguments[0]).parse_args(arguments[1:])
        if arguments[0] == "group":
            from scorelab.commands.group import group

            return group(options)
        return _analysed(arguments[0], options)
    options = dashboard_parser().parse_args(arguments)
    from scorelab.ui.server import serve

    serve(options.file, options.address, options.port)
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        say(f"scorelab: {error}", sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
