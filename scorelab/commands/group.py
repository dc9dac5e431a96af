"""`scorelab group`."""

from __future__ import annotations

import sys
from argparse import Namespace

from scorelab.commands.terminal import say
from scorelab.engines.grouping import group_parquet
from scorelab.engines.plan import Plan
from scorelab.errors import InputError, quoted
from scorelab.export.files import check_output, is_same_file, write_whole
from scorelab.reading.options import ReadOptions, split_codes
from scorelab.spec.roles import Roles


def group(flags: Namespace) -> int:
    if flags.out.suffix.lower() != ".parquet":
        raise InputError(f"{quoted(flags.out.name)} must end in .parquet.")
    if any(is_same_file(each, flags.source) for each in flags.out.resolve().parents):
        raise InputError(
            "Write the grouped sample outside its source, or the next run would read it too."
        )
    check_output(flags.out, [flags.source])

    def named(*names: str | None) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, names)))

    codes = ReadOptions(**split_codes(flags.special))
    if codes.special_letters:
        raise InputError(
            "A special code must be a number here, since a Parquet column of numbers has no letters."
        )
    plan = Plan(
        flags.outcome,
        named(*flags.score),
        named(flags.segment, flags.split, *flags.keep),
        flags.date,
        flags.pd,
        named(flags.grade, flags.next_grade, flags.model_grade, flags.external_grade),
        inputs=bool(flags.split or flags.inputs),
        left_out=named(flags.id),
        special=(*((None, code) for code in codes.special), *codes.special_in),
    )
    labels = Roles(
        bad=tuple(flags.bad),
        leave_out=tuple(flags.leave_out),
        split=flags.split,
        id=flags.id,
        no_id=flags.no_id,
    )
    content, notes = group_parquet(flags.source, plan, labels, flags.memory)
    write_whole(flags.out, content)
    for note in notes:
        say(note, sys.stderr)
    say(
        f"Wrote {flags.out}. Open it in the dashboard, or review it with "
        "--outcome Defaults --obligors Obligors.",
        sys.stdout,
    )
    return 0
