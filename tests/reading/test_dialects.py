"""Write a table as people's tools do, and read the same values back."""

import csv
import gzip
import io
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from scorelab import read_table

WORDS = {
    "utf-8": ["Łódź", "Москва", "None", "NA", 'a, "b"; c', "two\nlines"],
    "utf-8-sig": ["Zürich", "NA"],
    "utf-16": ["Łódź", "Москва"],
    "utf-16-be": ["Łódź", "plain"],
    "cp1252": ["Crédit à la consommation", "Société", "Bâtiment"],
    "cp1250": ["Przemysł", "Usługi", "Łódź", "Śląsk"],
    "cp1251": ["Торговля", "Услуги", "Москва"],
}
MARKS = [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'")]
NEGATIVES = ["-{}", "−{}", "({})"]
DRESS = ["{}", "${}", "{} €", "{} PLN", "{}%"]
GAPS = ["", "NA", "n/a", "NULL", ".", "#N/A", "#DIV/0!"]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%d%b%Y", "%Y-%m-%d 00:00:00"]


def spelled(value, marks, negative, dress):
    digits = f"{abs(value) * (100 if '%' in dress else 1):,f}"
    digits = digits.translate({ord("."): marks[0], ord(","): marks[1]})
    return (negative if value < 0 else "{}").format(dress.format(digits))


@pytest.mark.slow
@settings(max_examples=250)
@given(st.data())
def test_text_dialects(data):
    def one_of(choices):
        return data.draw(st.sampled_from(list(choices)))

    encoding, delimiter, line_end = one_of(WORDS), one_of(",;\t|"), one_of(["\n", "\r\n", "\r"])
    marks, dress, gap, date_form = one_of(MARKS), one_of(DRESS), one_of(GAPS), one_of(DATES)
    negative = one_of(NEGATIVES if encoding.startswith("utf") else NEGATIVES[::2])
    cents = data.draw(st.lists(st.none() | st.integers(-(10**9), 10**9), min_size=5, max_size=12))
    amounts = [Decimal("0.1234"), *(c and Decimal(c) / 100 for c in cents)]
    days = pd.date_range("2015-12-13", periods=len(amounts), freq="17D")
    segments = np.resize(WORDS[encoding], len(amounts)).tolist()
    rows = [["amount", " segment ", "date", "bad"]] + [
        [
            gap if a is None else spelled(Decimal(a), marks, negative, dress),
            s,
            f"{d:{date_form}}",
            at % 2,
        ]
        for at, (a, s, d) in enumerate(zip(amounts, segments, days, strict=True))
    ]
    if data.draw(st.booleans()):
        rows.insert(0, ["X1", "X2", "X3", "Y"])
    if data.draw(st.booleans()):
        rows.append([spelled(Decimal("12.5"), marks, negative, dress), "Total", "", 3])
    if data.draw(st.booleans()):
        rows = [["", *row, ""] for row in rows]
    if data.draw(st.booleans()):
        rows = [["Validation sample, 2015"], [], *rows]
    text = io.StringIO()
    if data.draw(st.booleans()):
        text.write(f"sep={delimiter}{line_end}")
    csv.writer(text, delimiter=delimiter).writerows(rows)

    frame = read_table(text.getvalue().replace("\r\n", line_end).encode(encoding)).frame

    assert list(frame) == ["amount", "segment", "date", "bad"]
    np.testing.assert_array_equal(
        frame.amount, [np.nan if a is None else float(a) for a in amounts]
    )
    assert frame.segment.tolist() == segments
    assert frame.date.tolist() == days.tolist()
    assert frame.bad.tolist() == [at % 2 for at in range(len(amounts))]


@pytest.mark.parametrize(("sep", "decimal"), [(",", "."), (";", ","), (" ", "."), ("\t", ",")])
def test_every_digit_of_a_float_survives(sep, decimal):
    values = np.random.default_rng(0).normal(size=5000) * 10.0 ** np.arange(-25, 25).repeat(100)
    text = pd.DataFrame({"score": values, "bad": 1}).to_csv(sep=sep, decimal=decimal, index=False)
    np.testing.assert_array_equal(read_table(text.encode()).frame.score, values)


FRAME = pd.DataFrame(
    {
        "score": [0.1, np.nan, -2.5, 1234.567],
        "segment": ["None", "NA", "SME", "SME"],
        "bad": [1, 0, 0, 1],
    }
)


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate([list(FRAME), *FRAME.to_numpy()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, None if pd.isna(cell) else cell)
    book.save(path)


def write_zip(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/sample.csv", FRAME.to_csv(index=False))
        archive.writestr("__MACOSX/._sample.csv", "junk")


WRITERS = {
    "csv.gz": lambda path: path.write_bytes(gzip.compress(FRAME.to_csv(index=False).encode())),
    "zip": write_zip,
    "xlsx": lambda path: FRAME.to_excel(
        path, index=False, startrow=3, startcol=1, engine="openpyxl"
    ),
    "xls": write_xls,
    "ods": lambda path: FRAME.to_excel(path, index=False),
    "parquet": FRAME.to_parquet,
    "v5.xpt": lambda path: pyreadstat.write_xport(FRAME, path, file_format_version=5),
    "v8.xpt": lambda path: pyreadstat.write_xport(FRAME, path, file_format_version=8),
    "sav": lambda path: pyreadstat.write_sav(FRAME, path),
    "dta": lambda path: pyreadstat.write_dta(FRAME, path),
    "old.dta": lambda path: FRAME.to_stata(path, write_index=False, version=114),
}


def written(suffix, folder):
    WRITERS[suffix](path := folder / f"sample.{suffix}")
    return path.read_bytes()


@pytest.mark.parametrize("suffix", WRITERS)
def test_formats_are_told_by_their_bytes(suffix, tmp_path):
    frame = read_table(written(suffix, tmp_path)).frame
    pd.testing.assert_frame_equal(
        frame.astype({"segment": "str"}), FRAME, check_dtype=False, check_exact=True
    )
