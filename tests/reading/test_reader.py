import datetime
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from scorelab import InputError, read_table
from scorelab.reading import limits
from scorelab.reading.options import ReadOptions
from scorelab.reading.sources import reader_of
from scorelab.sample.values import dates_of


def read(text, **options):
    return read_table(text.encode(), **options)


def notes(table):
    return " ".join(note.text for note in table.notes)


def column(*cells, sep=";", **options):
    rows = "".join(f"{cell}{sep}{at % 2}\n" for at, cell in enumerate(cells))
    return read(f"x{sep}bad\n{rows}", **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("score,bad\n", {}, "no rows"),
        ("score;bad\n1,234;1\n2,500;0\n", {}, r"could be 1234 or 1\.234.*--decimal"),
        ("d,bad\n01/02/2024,1\n03/04/2024,0\n", {}, "day and month.*--date-order"),
        ("d,bad\n13/02/2024,1\n02/13/2024,0\n", {}, "day and month"),
        ("score,bad\n1,1\n2,0\n0,5,1\n4,0\n", {}, "Line 4 has 3 cells"),
        ("score,bad\n" + "1,0\n" * 500 + "0,5,1\n", {}, "Line 502 has 3 cells"),
        ('a,b,c\n1,"x,0\n2,y,1\n3,z",0\n4,w,1\n', {}, "quotation mark opens on line 2"),
        ('a,b\n1,x\n2,"y\n3,z\n', {}, "quotation mark"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n1 1 1\n", {}, "too few cells, the first on line 3"),
        ("a,b\n1,x\0y\n2,z\n", {}, "Line 2 holds a NUL"),
        ("a,b,c\n1,2,\n1,2,200,\n3,4,\n", {}, "Line 3 has 4 cells"),
        ('a,b,c\nx,1,0\n"Alfa,5,1\nOOO "Beta",6,0\ny,2,1\n', {}, "opens on line 3"),
        ("<html><table>", {}, "HTML"),
        ("%PDF-1.7", {}, "not a table"),
        ("a,b\né,1\n", {"encoding": "ascii"}, "Line 2 is not ascii"),
        ("a,b\n1,1\n", {"encoding": "klingon"}, "not a known encoding"),
        ("a,b\n1,1\n", {"delimiter": "::"}, "one plain character"),
        ("a,b\n1,1\n", {"header_row": 9}, "Row 9 is empty"),
        ("a,b\n1,1\n", {"text_columns": ["c"]}, "No column is named"),
    ],
)
def test_refusals_name_their_cause(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_options_settle_what_is_ambiguous():
    assert column("1,234", "2,500", decimal=",").frame.x.tolist() == [1.234, 2.5]
    assert column("1,234", "2,500", decimal=".").frame.x.tolist() == [1234, 2500]
    assert column("01/02/2024", date_order="day-first").frame.x[0].month == 2
    assert column("01/02/2024", date_order="month-first").frame.x[0].month == 1


def test_other_columns_settle_the_decimal_mark_and_say_so():
    table = read("limit;pd\n1.200;0,05\n950;0,1\n")
    assert table.frame.limit.tolist() == [1200, 950]
    assert '"1.200" was read as 1200' in notes(table)


@pytest.mark.parametrize("rows", [10, 300_000])
def test_a_stray_word_is_announced_and_the_numbers_stay(rows):
    table = column(*np.arange(rows) / 8, "pending", 1, sep=",")
    assert table.frame.x.iloc[:rows].tolist() == (np.arange(rows) / 8).tolist()
    assert '"pending" in 1 row' in notes(table)


def test_a_stray_word_in_the_first_row_is_not_a_header():
    table = read("score,status\npending,Good\n2,Bad\n3,Good\n4,Good\n")
    assert (list(table.frame), len(table.frame)) == (["score", "status"], 4)


def test_numbers_among_labels_are_announced_and_text_can_be_forced():
    assert "read as labels" in notes(column("1", "x", "y", "2", "z", "3"))
    assert not notes(column("1", "1+", "2-", "2", "3+", "3"))
    assert column(1, 2, 3, "D", 2, text_columns=["x"]).frame.x.tolist() == list("123D2")
    assert column("007", "7", sep=",", text_columns=["x"]).frame.x.tolist() == ["007", "7"]


def test_special_codes_are_hinted_at_and_taken_out():
    cells = [600, 710, -999999, 655, -9, 700]
    assert "-999999 and -9 in 2 rows" in notes(column(*cells))
    assert "-9 in 1 row" in notes(column(*cells, special=[-999999]))
    assert column(*cells, special=[-9, -999999]).frame.x.isna().sum() == 2
    assert not notes(column(*range(-9, 100)))


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        *(
            (cell, "2015-12-01")
            for cell in ["Dec-2015", "Dec-15", "December 2015", "201512", "2015-12"]
        ),
        *((cell, "2015-10-01") for cell in ["2015Q4", "Q4 2015", "2015-q4"]),
        *(
            (cell, "2015-12-31")
            for cell in ["42369", "20151231", "31/12/15", "Dec 31, 2015", "31DEC2015:00:00:00"]
        ),
    ],
)
def test_dates(cell, day):
    assert dates_of(column(cell, cell), "x")[0][0] == np.datetime64(day)


def test_rows_that_are_not_data_are_counted():
    table = read(
        "grade,n,defaults\nA,100,1\n,,\ngrade,n,defaults\nB,50,2\nC,20,3\nTotal,170,6\n\nSource: risk\n"
    )
    assert table.frame.n.tolist() == [100, 50, 20]
    assert table.dropped == {"empty row": 1, "repeated header": 1, "totals row": 1, "footnote": 1}


def test_a_total_without_a_label_goes_and_an_obligor_called_total_stays():
    assert read("grade,n,d\n1,100,1\n2,50,2\n3,20,3\n,170,6\n").dropped == {"totals row": 1}
    assert read("name,score,bad\nAcme,1,1\nBolt,2,0\nTotal Energy Ltd,4,0\n").dropped == {}


def test_names():
    table = read("x, x ,,x (2)\n1,2,3,4\n")
    assert list(table.frame) == ["x", "x (3)", "Column 3", "x (2)"]
    assert "Several columns are named" in notes(table)
    assert list(read("id,2019,2020,2021,bad\n1,5,6,7,0\n2,5,6,7,1\n").frame)[1] == "2019"
    assert list(read('"score" "bad"\n"1" 0.5 1\n"2" 0.7 0\n').frame) == ["Row", "score", "bad"]
    assert list(read("score,rate,bad\npoints,%,\n1,2,0\n3,4,1\n").frame) == ["score", "rate", "bad"]


def test_a_file_with_no_header_keeps_its_first_row():
    table = read("0.5,1\n0.7,0\n")
    assert table.frame["Column 1"].tolist() == [0.5, 0.7]
    assert "No header" in notes(table)


def test_a_short_row_is_announced():
    assert "too few cells, the first on line 3" in notes(read("a,b,c\n1,2,3\n4,6\n7,8,9\n"))


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", "Größe Müller"),
        ("cp1252", "Año Crédito"),
        ("cp1252", "crème £"),
        ("cp1250", "Příjem úvěr"),
        ("cp1250", "zły spłacony"),
        ("cp1250", "Győr működő"),
        ("iso8859-2", "Śląsk wartość"),
        ("cp1251", "Плохой хороший"),
        ("koi8-r", "Плохой Хороший"),
        ("cp866", "Плохой хороший"),
    ],
)
def test_code_pages(encoding, words):
    content = "x,bad\n" + "".join(f"{word},1\n" for word in words.split())
    assert read_table(content.encode(encoding)).frame.x.tolist() == words.split()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def test_the_sheet_with_the_data_is_chosen_and_another_can_be():
    content = workbook(
        Notes=[["A long remark"]] * 30,
        Data=[["x", "bad"], [1, 0], [2, 1]],
        Old=[["y", "bad"], [5, 1]],
    )
    assert 'The sheet "Data" was read' in notes(read_table(content))
    assert read_table(content, sheet="Old").frame.y.tolist() == [5]
    with pytest.raises(InputError, match='The sheets are "Notes"'):
        read_table(content, sheet="New")


def test_a_workbooks_own_numbers_and_dates_stay_as_they_are():
    day = datetime.datetime(2024, 2, 1)
    rows = [["x", "when", "flag"], [1.234, day, True], ["0,5", day, False], ["#DIV/0!", None, True]]
    frame = read_table(workbook(Data=rows)).frame
    np.testing.assert_array_equal(frame.x, [1.234, 0.5, np.nan])
    assert frame.when[0] == pd.Timestamp(day)
    assert frame.flag.tolist() == ["True", "False", "True"]


def zipped(*texts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for at, text in enumerate(texts):
            archive.writestr(f"{at}.csv", text)
    return content.getvalue()


TEXT = b"a,b,c\n" + b"1,2,3\n" * 1000


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("MOST_FILE_BYTES", 100, TEXT),
        ("MOST_UNPACKED_BYTES", 1000, gzip.compress(TEXT)),
        ("MOST_UNPACKED_BYTES", 1000, zipped(TEXT)),
        ("MOST_UNPACKED_BYTES", 1000, workbook(Data=[["a", "b"], [1, 2]])),
        ("MOST_ROWS", 999, TEXT),
        ("MOST_ROWS", 2, pd.DataFrame({"a": [1, 2, 3]}).to_parquet()),
        ("MOST_COLUMNS", 2, TEXT),
        ("MOST_CELLS", 2999, TEXT),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(limit, value, content, monkeypatch):
    read_table(content)
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="limit"):
        read_table(content)


def test_a_zip_must_hold_one_file():
    with pytest.raises(InputError, match="holds 2 files"):
        read_table(zipped(TEXT, TEXT))


def test_rarer_ways_to_write_a_number():
    cells = ["１２．５", "1,23,456.5", '="007"', "12.50-", "1E-3", "-inf", "(5%)", "US$ 3"]
    assert column(*cells).frame.x.tolist() == [12.5, 123456.5, 7, -12.5, 0.001, -np.inf, -0.05, 3]


GRADES = "A,0.01,100,1\nB,0.02,200,5\nC,0.1,100,10\n"


@pytest.mark.parametrize(
    "body",
    [
        GRADES + "Total rated,0.04,400,16",
        GRADES + "Yhteensä,0.04,400,16",
        "Total,0.04,400,16\n" + GRADES,
        "A,0.01,100,1\nB,0.02,200,5\nRetail total,0.02,300,6\nC,0.1,100,10\nAll ratings,0.04,400,16",
        "010,020,030,040\n" + GRADES,
        "1,2,3,4\n" + GRADES,
    ],
)
def test_totals_and_column_numbers_are_not_grades(body):
    table = read("grade,pd,obligors,defaults\n" + body)
    assert table.frame.obligors.tolist() == [100, 200, 100]
    assert table.notes


@pytest.mark.parametrize(
    ("text", "rows", "note"),
    [
        ("g,p,n,d\nA,0.1,5,1\nTotal,0.2,9,9\nB,0.3,7,2\n", 3, "may be a total"),
        ("g,p,n,d\n" + GRADES + "\nG,P,N,D\n" + GRADES, 6, "read as one table"),
        ("name,score,note\nA,6,x\nB,5,\nC,5,\nTotal SA,7,\n", 4, ""),
        ("g,n\n1.1,5\n1.9,6\n1.10,7\n", 3, "1.1 and 1.10 are the same number"),
        ("m,bad\n15/12/31,0\n16/01/31,1\n", 2, "was read as 2031-12-15"),
        ("grade;ead\n1.1;1.200\n1.2;950\n", 2, '"1.200" was read as 1.2'),
        ("pd\tlimit\n0.5\t1.200\n0.25\t950\n", 2, '"1.200" was read as 1.2'),
        ('"id,score"\n"1,5"\n"2,7"\n', 2, ""),
        ("Sample for SME, retail, corporate, other\nid,score,bad\n1,5,0\n2,6,1\n", 2, "from row 2"),
    ],
)
def test_what_is_doubtful_is_kept_and_announced(text, rows, note):
    table = read(text)
    assert len(table.frame) == rows
    assert table.frame.shape[1] > 1
    assert note in notes(table)


def test_notched_grades_are_no_strays_and_codes_leave_labels_too():
    assert column(1, 2, 3, "4+", 4, 5, 6, 7).frame.x[3] == "4+"
    assert column("G", "B", -9, "G", special=[-9]).frame.x.isna().tolist() == [
        False,
        False,
        True,
        False,
    ]


PAIRS = "1,0\n2,1\n3,0\n4,1\n"


@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        ("Model,PD-7\nDate,2024-12-31\nwert,ausfall\n" + PAIRS, "wert ausfall", 4),
        ("Model,PD-7\nDate,2024-12-31\ngrade,bad\nA,0\nB,1\nA,0\n", "grade bad", 3),
        ("Model:,PD-7\nRows:,4\nVersion:,3\nklasse,x\nA,0\nB,1\nA,0\nC,1\n", "klasse x", 4),
        ("score,bad\npoints,flag\n" + PAIRS, "score bad", 4),
        ("score,bad\n(0-999),(1 = yes)\n" + PAIRS, "score bad", 4),
        ("X1,Y\nscore,bad\n" + PAIRS + "X1,Y\nscore,bad\n" + PAIRS, "score bad", 9),
        ("Book,SME\nscore,bad\n" + PAIRS + "score,bad\n" + PAIRS, "score bad", 8),
        (
            "Loan,Model,Model\nid,score,bad\nA,1,0\nB,2,1\nID,score,bad\nC,3,0\nD,4,1\n",
            "id score bad",
            4,
        ),
        ("A,B,C\ng_2024,x,z\nA,1,0\nB,2,1\ng_2024,x,z\nC,3,0\nD,4,1\n", "g_2024 x z", 4),
        (
            "Book,Retail\n\ng,score,bad\nA,1,0\nB,2,1\nC,3,0\nD,4,0\nx,score,bad\ny,1,1\n",
            "g score bad",
            6,
        ),
        ("Portfolio,Retail,\ngrade,points,flag\nA,1,0\nB,2,1\n", "grade points flag", 2),
        ("Loan,Limit,Limit\nid,EUR,USD\nA,1,0\nB,2,1\n", "id EUR USD", 2),
        ("score,bad\nNR,0\nrejected,rejected\n" + PAIRS, "score bad", 6),
        ("score,bad\nnew,0\nUnrated,Excluded\n" + PAIRS, "score bad", 6),
        ("score,bad\npending,unknown\n" + PAIRS, "score bad", 5),
        ("score,bad\noffen,offen\n" + PAIRS + "offen,offen\n" + PAIRS, "score bad", 10),
        ("id,score,bad\nA1,offen,folgt\nA2,2,1\nA3,3,0\nA4,4,1\n", "id score bad", 4),
        ("name,score\nAcme,withdrawn\nBolt,1\nCat,3\n", "name score", 3),
        ("firma,wert\nAcme,1\nBolt,default\nCat,3\nDog,4\n", "firma wert", 4),
        ("grade,bad\nA,1\nB,0\nGrade,Bad\nC,1\nD,0\n", "grade bad", 4),
    ],
)
def test_the_header_among_lookalikes(text, names, rows):
    table = read(text)
    assert (list(table.frame), len(table.frame)) == (names.split(), rows)
    assert table.notes


def test_a_code_among_percentages_is_pointed_out_until_it_is_declared():
    cells = ["1.5%", "-999%", "7%", "3.25%"]
    for special in [], [-999]:
        hint = notes(column(*cells, special=special))
        assert "holds -999% in 1 row" in hint
        assert "declare -9.99 as special" in hint
    assert column(*cells, special=[-9.99]).frame.x.isna().tolist() == [False, True, False, False]


def test_a_decimal_mark_that_the_column_contradicts_is_announced():
    assert '"1.234" was read as 1234' in notes(column("0.5", "1.234", decimal=","))
    assert not notes(column("0,5", "1.234", decimal=","))


def transport(path, version, rows, name="BOOK"):
    frame = pd.DataFrame({"score": np.arange(rows) / 8, "segment": "SME"})
    pyreadstat.write_xport(frame, path, table_name=name, file_format_version=version)
    return path.read_bytes()


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file_that_is_cut_short_is_refused(version, tmp_path):
    for rows in range(1, 18):
        content = transport(tmp_path / "x", version, rows)
        assert len(read_table(content).frame) == rows
    for ending in b"\n", b"\x1a":
        table = read_table(content + ending)
        assert (len(table.frame), table.notes) == (rows, ())
    for lost in 55, 80:
        with pytest.raises(InputError, match="cut short"):
            read_table(content[:-lost])


def test_a_transport_file_that_ends_on_a_row_is_checked_as_far_as_it_can_be(tmp_path):
    old, new = (transport(tmp_path / "x", version, 161) for version in (5, 8))
    eighty_rows = 80 * 11
    assert "may be cut short" in notes(read_table(old[: -80 - 11]))
    assert "may be padding" in notes(read_table(old + bytes(eighty_rows)))
    assert len(read_table(new + bytes(eighty_rows)).frame) == 161
    with pytest.raises(InputError, match="cut short"):
        read_table(new[: -80 - eighty_rows])


def test_dates_in_the_other_order_name_that_setting():
    table = column("01/02/2024", "01/13/2024", date_order="day-first")
    assert '"01/13/2024" is no day-first date. Check the date order' in notes(table)


@pytest.mark.parametrize("version", [5, 8])
def test_the_data_sets_of_a_transport_file_are_its_sheets(version, tmp_path):
    library_header = 240
    second = transport(tmp_path / "x", version, 30)[library_header:]
    content = transport(tmp_path / "x", version, 3, "NOTES") + second
    table = read_table(content)
    assert table.frame.score.tolist() == (np.arange(30) / 8).tolist()
    assert 'The sheet "BOOK" was read. To read "NOTES"' in notes(table)
    assert len(read_table(content, sheet="NOTES").frame) == 3


def test_parquet_text_that_is_not_utf8_is_refused():
    content = pd.DataFrame({"x": ["Retail", "SME"], "bad": 1}).to_parquet(compression=None)
    with pytest.raises(InputError, match="damaged"):
        read_table(content.replace(b"Retail", b"Re\xffail"))


def test_a_lone_string_is_one_code_or_one_column():
    assert column(9, 999, 5, special="999").frame.x.isna().tolist() == [False, True, False]
    assert column(9, 999, 5, text_columns="bad").frame.bad.tolist() == ["0", "1", "0"]


@pytest.mark.parametrize("kind", ["Int64", "str"])
def test_ids_too_long_for_a_float_stay_apart(kind):
    ids = pd.Series([*range(10**17, 10**17 + 200), None], dtype="Int64").astype(kind)
    table = reader_of(pd.DataFrame({"customer": ids}))(ReadOptions())
    assert table.frame.customer.nunique() == 200


def test_long_ids_with_a_gap_stay_apart_in_a_text_file(tmp_path):
    rows = (f"{10**17 + at if at else ''},{at}e20" for at in range(300))
    (path := tmp_path / "book.csv").write_text("\n".join(["customer,size", *rows]))
    frame = reader_of(path)(ReadOptions()).frame
    assert frame.customer.nunique() == 299 and frame["size"][3] == 3e20
