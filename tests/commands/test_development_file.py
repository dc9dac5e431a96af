"""A development file that is not written like the sample."""

import pytest
from pytest import approx

from tests.data.test_reader import workbook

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
    assert "match them (--development-column)" in review(earlier).err
    assert "(--development-decimal point or comma)" in review(earlier, *names).err
    saved, pack = tmp_path / "review.json", tmp_path / "pack.html"
    own = "--decimal", "point", "--development-decimal", "comma", *names
    assert initial_auc(review(earlier, *own, "--save-settings", saved)) == approx(8 / 9)
    assert initial_auc(review(earlier, "--settings", saved, "--out", pack)) == approx(8 / 9)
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
