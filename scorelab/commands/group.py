"""`scorelab group`."""

from __future__ import annotations

import sys
from argparse import Namespace

from scorelab.commands.terminal import say
from scorelab.engines.grouping import Grouping, group_parquet
from scorelab.errors import InputError, quoted
from scorelab.export.files import write_whole


def group(flags: Namespace) -> int:
    if flags.out.suffix.lower() != ".parquet":
        raise InputError(f"{quoted(flags.out.name)} must end in .parquet.")
    if flags.out.resolve().is_relative_to(flags.source.resolve()):
        raise InputError(
            "Write the grouped sample outside its source, or the next run would read it too."
        )
    kept = tuple(dict.fromkeys(filter(None, [flags.segment, *flags.keep])))
    plan = Grouping(
        flags.outcome, flags.score, tuple(flags.bad), tuple(flags.leave_out), flags.date, kept
    )
    content, notes = group_parquet(flags.source, plan, flags.memory)
    write_whole(flags.out, content)
    for note in notes:
        say(note, sys.stderr)
    say(
        f"Wrote {flags.out}. Open it in the dashboard, or review it with "
        "--outcome Defaults --obligors Obligors.",
        sys.stdout,
    )
    return 0
