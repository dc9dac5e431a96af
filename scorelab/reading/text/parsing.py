"""Run pandas' parser over the rows of a text file, on every core."""

from __future__ import annotations

from contextlib import suppress
from itertools import chain, pairwise, starmap
from typing import Any

import pandas as pd
import pyarrow as pa

from scorelab.cores import CORES, on_all_cores
from scorelab.reading import scan
from scorelab.reading.cells import EXACT_FLOATS

PARSER_ERRORS = (pd.errors.ParserError, pd.errors.EmptyDataError, OverflowError)
_GAP_SPELLINGS = ["", ".", "NA", "N/A", "n/a", "NULL", "null", "NaN", "nan", "#N/A", "#DIV/0!"]
# Asked for its own "str", pandas makes a Python object of every cell first.
_TEXT = pd.ArrowDtype(pa.large_string())
_FIRST_BYTES, _PROBED_ROWS = 2**16, 1000
_CELLS_AT_ONCE, _FEWEST_ROWS_AT_ONCE = 2**20, 4096


def _is_padded(body: memoryview, delimiter: str, quotes: bool) -> bool:
    """Skipping spaces slows the parser. Only before a quotation mark does it change a value."""
    in_first_rows = f"{delimiter} ".encode() in bytes(body[:_FIRST_BYTES])
    return delimiter == " " or in_first_rows or (quotes and scan.count(body, b' "') > 0)


def _chunks(
    body: memoryview, delimiter: str, width: int, plain: list[int], padded: bool
) -> list[pd.DataFrame]:
    def read(piece: memoryview, **more: Any) -> list[pd.DataFrame]:
        with pd.read_csv(
            pa.BufferReader(piece),
            sep=r"\s+" if delimiter == " " else delimiter,
            header=None,
            index_col=False,
            dtype=dict.fromkeys(set(range(width)) - set(plain), _TEXT),
            keep_default_na=False,
            na_values=dict.fromkeys(plain, _GAP_SPELLINGS),
            skipinitialspace=padded,
            chunksize=max(_CELLS_AT_ONCE // width, _FEWEST_ROWS_AT_ONCE),
            low_memory=False,
            **more,
        ) as chunks:
            return list(chunks)

    if len(pieces := scan.pieces(body)) > 1:
        # A cut inside quotation marks fails the piece before it. The pieces get no names,
        # because with names pandas would cut a first row that is too long down to size.
        with suppress(*PARSER_ERRORS):
            chunks = list(chain(*on_all_cores(read, pieces)))
            if all(chunk.shape[1] == width for chunk in chunks):
                return chunks
    return read(body, names=range(width))


def _joined(chunks: list[pd.DataFrame]) -> pd.DataFrame:
    def join(columns: slice) -> pd.DataFrame:
        return pd.concat([chunk.iloc[:, columns] for chunk in chunks], ignore_index=True)

    width = chunks[0].shape[1]
    edges = sorted({width * core // CORES for core in range(CORES + 1)})
    return pd.concat(on_all_cores(join, starmap(slice, pairwise(edges))), axis=1)


def _long_ids(chunk: pd.DataFrame) -> set[int]:
    """A gap makes floats of whole numbers, and those cannot tell long IDs apart."""
    first = chunk.head(_PROBED_ROWS).select_dtypes("float")
    are_long = 2 * (abs(first.to_numpy()) >= EXACT_FLOATS).sum(axis=0) > first.count().to_numpy()
    return set(first.columns[are_long])


def parse(
    body: memoryview, delimiter: str, width: int, plain: list[int], quotes: bool
) -> pd.DataFrame:
    """The `plain` columns as numbers where they hold nothing else; all others as written."""
    padded = _is_padded(body, delimiter, quotes)
    chunks = _chunks(body, delimiter, width, plain, padded)
    with_words = {
        at for chunk in chunks for at, held in enumerate(chunk.dtypes) if held.kind not in "iuf"
    }
    with_words |= _long_ids(chunks[0]) if chunks else set()
    # A word further down leaves a column half read: take it again as it is written.
    if with_words.intersection(plain):
        chunks.clear()
        plain = [at for at in plain if at not in with_words]
        chunks = _chunks(body, delimiter, width, plain, padded)
    return _joined(chunks).astype(dict.fromkeys(with_words, "str"))
