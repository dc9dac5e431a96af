"""A development file that is not written like the sample."""

import re

import pytest
from pytest import approx

from tests.reading.test_reader import workbook

NOW = [["score", "bad"], [1, 1], [2, 0], [3, 1], [4, 0], [5, 0], [6, 0]]
# Of its nine pairs of a good and a bad, the good has the higher score in eight.
EARLIER = [[1.125, 1], [2.125, 1], [3.125, 0], [4.125, 1], [5.125, 0], [6.125, 0]]
ROLES = "--outcome", "bad", "--score", "score", "--higher-is", "safer", "--json"


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def review(command, tmp_path):
    def run(earlier, *flags, now=None):
        (path := tmp_path / "earlier").write_bytes(
            earlier if isinstance(earlier, bytes) else earlier.encode()
        )
        return command("review", now or text(NOW), *ROLES, "--development", path, *flags)

    return run


def initial_auc(run):
    return run.json["development"]["scores"][0]["initial_auc"]


def test_another_sheet_of_the_same_workbook(review, tmp_path):
    book = workbook(Now=NOW, Earlier=[NOW[0], *EARLIER])
    (path := tmp_path / "book.xlsx").write_bytes(book)
    assert "the sample itself" in review(book, "--sheet", "Now", now=path).err
    run = review(book, "--sheet", "Now", "--development-sheet", "Earlier", now=path)
    assert initial_auc(run) == approx(8 / 9)
    assert "the sample itself" not in run.err
    assert 'No sheet is named "Old"' in review(book, "--development-sheet", "Old").err


def test_its_own_options_and_names_are_saved_with_the_review(review, tmp_path):
    earlier = text([["PUNKTE", "AUSFALL"], *EARLIER], ";").replace(".", ",")
    names = "--development-column", "score", "punkte", "--development-column", "bad", "AUSFALL"
    assert "Match them (--development-column)" in review(earlier).err
    assert "(--development-decimal point or comma)" in review(earlier, *names).err
    saved, pack = tmp_path / "review.json", tmp_path / "pack.html"
    own = "--decimal", "point", "--development-decimal", "comma", *names
    assert initial_auc(review(earlier, *own, "--save-settings", saved)) == approx(8 / 9)
    assert initial_auc(review(earlier, "--settings", saved, "--out", pack)) == approx(8 / 9)
    assert initial_auc(
        review(text([NOW[0], *EARLIER]), "--settings", saved, "--development-decimal", "point")
    ) == approx(8 / 9)
    assert "(--" not in re.sub(r"(?s)<(script|style).*?</\1>", "", pack.read_text(encoding="utf-8"))
    assert "columns: score = punkte, bad = AUSFALL" in pack.read_text(encoding="utf-8")


def test_a_column_read_as_text_need_not_be_there(review):
    now = text([*row, "id" if at == 0 else at] for at, row in enumerate(NOW))
    run = review(text([["SCORE", "BAD"], *EARLIER]), "--as-text", "id", "--as-text", "bad", now=now)
    assert initial_auc(run) == approx(8 / 9)
    assert "different kinds" not in run.err


def test_mistaken_flags_are_refused(review, command):
    run = review(text(NOW), "--development-column", "score", "points")
    assert run.status == 2
    assert 'Development file: No column is named "points"' in run.err
    run = command("review", text(NOW), *ROLES, "--development-sheet", "Earlier")
    assert run.status == 2
    assert "--development FILE" in run.err


@pytest.mark.parametrize(
    "flags", [("--decimal", "comma"), ("--encoding", "cp1252"), ("--delimiter", "semicolon")]
)
def test_the_samples_options_do_not_touch_it(review, flags):
    now = text([[*NOW[0], "x"], *([*row, 1] for row in NOW[1:])], ";")
    run = review(text([[*NOW[0], "ü"], *([*row, 1] for row in EARLIER)]), *flags, now=now)
    assert initial_auc(run) == approx(8 / 9)
    assert (
        review(
            text([["ü", "bad"], *EARLIER]), *flags, "--development-column", "score", "ü", now=now
        ).json["development"]["psi"]
        == run.json["development"]["psi"][:1]
    )


def coded(good, bad):
    rows = [[score, bad if is_bad else good] for score, is_bad in EARLIER]
    return text([NOW[0], *rows, [0.5, ""]])


@pytest.mark.parametrize(
    ("good", "bad", "flags"),
    [
        ("Good", "Bad", ()),
        ("N", "Y", ("--bad", "1")),
        ("a", "b", ("--bad", "1", "b")),
        (1, 2, ("--development-bad", "2")),
        (1, 0, ("--development-bad", "0")),
    ],
)
def test_an_outcome_that_is_coded_in_another_way(review, good, bad, flags):
    run = review(coded(good, bad), *flags)
    assert (initial_auc(run), run.json["scores"][0]["auc"]) == approx((8 / 9, 7 / 8))


def test_codes_that_tell_nothing_are_asked_about(review):
    run = review(coded(1, 2))
    assert run.status == 2
    assert """labels of the development file's "bad" are bad (--development-bad)""" in run.err


def test_its_dropped_rows_are_accounted_for(review):
    found = [each for each in review(coded(0, 1)).json["findings"] if each["level"] == "amber"]
    account = "has 7 rows, of which 6 are used, with 3 bads (50.00%). Dropped: missing outcome: 1."
    assert any(account in each["text"] for each in found)


def test_its_dates_may_have_another_form(review):
    now = text([[*NOW[0], "day"], *([*row, "2024-03-31"] for row in NOW[1:])])
    earlier = text([[*NOW[0], "day"], *([*row, 202001] for row in EARLIER)])
    assert initial_auc(review(earlier, "--date", "day", now=now)) == approx(8 / 9)
