"""The rows that a review was made of, for an audit."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from scorelab.errors import InputError
from scorelab.export.row_files import as_written, to_csv, with_more
from scorelab.sample.sample import Sample
from scorelab.sample.steps.selection import dropped_rows
from scorelab.sample.support import has_rows

ROW_FORMATS = ".csv", ".parquet"


def built_frame(sample: Sample) -> pd.DataFrame:
    """Each row with its place in the extract, and with what the review made of it."""
    table, built = sample.table, sample.table.built
    if not has_rows(table):
        raise InputError(
            "Saving the sample (--save-sample) would need the rows, which an engine does not give."
        )
    frame, use = as_written(table), np.full(len(table.frame), "used", object)
    for reason, rows in dropped_rows(table, sample.roles, sample.exclusions):
        use[rows] = str(reason)
    source = built.source[built.kept] if built else np.arange(len(frame))
    audit: dict[str, Any] = {"Row of the extract": source + 1}
    if built and built.fates and built.definition:
        outcome = str(sample.roles.outcome)
        frame[outcome] = frame[outcome].astype("Int8")
        audit["Next default"] = built.fates.defaulted_on[built.kept].astype("datetime64[s]")
    if built and built.fates and built.fates.followed.any():
        audit["Left in the window"] = np.where(built.fates.left[built.kept], "yes", "no")
    return with_more(frame, audit | {"In the review": pd.Categorical(use)})


def built_rows(sample: Sample, ending: str = ".csv") -> bytes:
    frame = built_frame(sample)
    return frame.to_parquet(index=False) if ending == ".parquet" else to_csv(frame)
