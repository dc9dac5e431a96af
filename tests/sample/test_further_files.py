"""A list of defaults, a master scale and appended files."""

import json

import pandas as pd
import pytest

import scorelab
from scorelab.errors import InputError
from tests.books import lights, record_of
from tests.extracts import DATED, LOANS, OUTCOME, SCALE, book_of, loans, rows_of, split_off_list

LISTED = LOANS | {"id": "id", "as_of": "2024-12-31"}
SCORED = {"date": "date", "score": "score", "default_date": "default_date", "as_of": "2024-12-31"}


def notes_of(source, **options):
    return " ".join(scorelab.validate(source, **options).notes)


def saved(tmp_path, frame, name="file.csv", **options):
    frame.to_csv(path := tmp_path / name, index=False, **options)
    return path


def test_a_join_adds_no_row_and_says_what_matched():
    scores, defaults = split_off_list(frame := loans())
    again = defaults.assign(default_date=defaults.default_date + pd.Timedelta(days=2000))
    strangers = defaults.head(9).assign(id=range(9))
    longer = pd.concat([defaults, defaults, again.head(3), strangers])
    assert rows_of(scores, **LISTED, defaults=longer)[OUTCOME].equals(
        rows_of(frame, **DATED)[OUTCOME]
    )
    notes = notes_of(scores, **LISTED, defaults=longer)
    assert (
        f"Of the {len(defaults) + 9} IDs in the list of defaults, {len(defaults)} matched" in notes
    )
    assert "3 defaults dated after 2024-12-31" in notes


@pytest.mark.parametrize("padded", ["list", "sample", "sample as text"])
def test_leading_zeros_are_noticed(tmp_path, padded):
    scores, defaults = split_off_list(frame := loans())
    part = defaults if padded == "list" else scores
    part["id"] = part.id.map("{:08d}".format)
    options = LISTED | {
        "defaults": saved(tmp_path, defaults, "list.csv"),
        "as_text": ["id"] * ("text" in padded),
    }
    assert rows_of(path := saved(tmp_path, scores), **options)[OUTCOME].equals(
        rows_of(frame, **DATED)[OUTCOME]
    )
    assert "00123" in notes_of(path, **options)


def test_ids_that_differ_only_in_their_zeros_stay_two_obligors():
    scores, defaults = split_off_list(loans(rows=500))
    scores["id"] = ["07", "7", *scores.id[2:].astype(str)]
    scores.loc[:1, "date"] = pd.Timestamp(2021, 1, 1)
    defaults = pd.concat(
        [
            defaults.astype({"id": str}),
            pd.DataFrame({"id": ["7"], "default_date": [pd.Timestamp(2021, 5, 1)]}),
        ]
    )
    assert rows_of(scores, **LISTED, defaults=defaults, as_text="id")[OUTCOME][:2].tolist() == [
        0,
        1,
    ]


def test_a_list_with_other_names_and_cures():
    scores = pd.concat(
        [
            loans(rows=300).drop(columns="default_date"),
            pd.DataFrame(
                {
                    "id": 7,
                    "date": pd.to_datetime(["2021-01-31", "2021-12-31", "2022-12-31"]),
                    "score": 600,
                    "pd": 0.1,
                }
            ),
        ]
    )
    defaults = pd.DataFrame(
        {"Customer no": [7], "Defaulted on": ["2021-06-01"], "Cure date": ["2022-06-01"]}
    )
    rows = rows_of(scores, **LISTED, defaults=defaults).query("id == 7")
    assert dict(zip(rows.date.dt.strftime("%Y-%m"), rows[OUTCOME], strict=True)) == {
        "2021-01": 1,
        "2022-12": 0,
    }


def test_one_workbook_may_hold_the_scores_the_list_and_the_scale(tmp_path):
    scores, defaults = split_off_list(frame := loans(rows=400).drop(columns="pd"))
    with pd.ExcelWriter(path := tmp_path / "book.xlsx", engine="xlsxwriter") as book:
        for name, sheet in {"Scores": scores, "Scale": SCALE, "Defaults": defaults}.items():
            sheet.to_excel(book, sheet_name=name, index=False)
    found = rows_of(
        path,
        date="date",
        score="score",
        id="id",
        as_of="2024-12-31",
        defaults=path,
        master_scale=path,
    )
    columns = [OUTCOME, "Master scale PD"]
    assert found[columns].equals(rows_of(frame, **SCORED, master_scale=SCALE)[columns])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda rows: rows.assign(id="X" + rows.id.astype(str)),
            "No ID in the list of defaults is in the sample",
        ),
        (lambda rows: rows[["id"]], "List of defaults: no column looks like the date"),
        (
            lambda rows: rows.assign(write_off_date=rows.default_date),
            "could each be the date of default",
        ),
        (lambda rows: rows.iloc[:0], "List of defaults: The frame has no rows"),
    ],
)
def test_a_list_that_cannot_be_matched_is_refused(change, words):
    scores, defaults = split_off_list(loans(rows=500))
    with pytest.raises(InputError, match=words):
        scorelab.validate(scores, **LISTED, defaults=change(defaults))


@pytest.mark.parametrize(
    "scale",
    [
        SCALE,
        SCALE.iloc[::-1],
        pd.DataFrame(
            {
                "Rating": list("ABCD"),
                "PD (%)": [1, 3, 8, 20],
                "Min": [650, 600, 550, 0],
                "Max": [999, 649, 599, 549],
            }
        ),
        pd.DataFrame(
            {
                "grade": list("ABCD"),
                "pd": ["1%", "3%", "8%", "20%"],
                "score_min": [650, 600, 550, 0],
                "score_max": [999, 650, 600, 550],
            }
        ),
        pd.DataFrame(
            {
                "Class": list("ABCD"),
                "PD low": 0.001,
                "PD mid": SCALE.PD,
                "Upper score": [None, 649, 599, 549],
            }
        ),
        pd.DataFrame(
            {
                "Grade": list("ABCD"),
                "PD in bps": [100, 300, 800, 2000],
                "Score range": ["650+", "600-649", "550-599", "<550"],
            }
        ),
    ],
)
def test_a_master_scale_grades_the_scores(scale):
    frame = loans(rows=2000).drop(columns="pd")
    rows = rows_of(frame, **SCORED, master_scale=scale)
    places = [
        0 if score >= 650 else 1 if score >= 600 else 2 if score >= 550 else 3
        for score in frame.score
    ]
    assert rows["Master scale grade"].tolist() == SCALE.Grade[places].tolist()
    assert rows["Master scale PD"].tolist() == pytest.approx(SCALE.PD[places].tolist())


def test_the_scale_gives_the_order_and_the_direction_that_nothing_else_could():
    frame = loans().drop(columns="pd")
    names = ["Oak", "Elm", "Yew", "Ash"]
    frame["grade"] = pd.cut(frame.score, [0, 549, 599, 649, 999], labels=names[::-1]).astype(str)
    scale = pd.DataFrame({"Grade": names, "PD": SCALE.PD}).sort_values("Grade")
    record = record_of(frame, **SCORED | {"score": "grade"}, master_scale=scale)
    assert [each["grade"] for each in record["calibration"]["grades"]] == names
    assert record["scores"][0]["gini"] > 0.4
    backwards = record_of(
        frame.assign(score=1200 - frame.score).drop(columns="grade"), **SCORED, master_scale=SCALE
    )
    assert lights(backwards)["discrimination.gini"] == "red"


def test_what_the_scale_does_not_cover_is_named():
    frame = loans().drop(columns="pd")
    closed = SCALE.assign(**{"Score from": [650, 600, 550, 500]})
    assert f'"score" in {(frame.score < 500).sum()} rows' in notes_of(
        frame, **SCORED, master_scale=closed
    )
    graded = frame.assign(
        grade=pd.cut(frame.score, [0, 500, 600, 999], labels=list("XCA")).astype(str)
    )
    assert 'lacks "X"' in notes_of(graded, **SCORED, grade="grade", master_scale=SCALE)


@pytest.mark.parametrize(
    ("scale", "words"),
    [
        (SCALE.drop(columns="PD"), "needs a column named PD"),
        (SCALE.assign(Grade=list("AABC")), '"A" more than once'),
        (SCALE.assign(PD=[0.01, None, 0.08, 0.2]), 'no number for "B"'),
        (SCALE.assign(PD=[-0.01, 0.03, 0.08, 0.2]), "below 0 or above 100%"),
        (SCALE.assign(**{"Score to": [999, 660, 599, 549]}), 'scores of "B" and "A" overlap'),
        (SCALE.rename(columns={"Score from": "Score"}), "does not say which end"),
        (SCALE[["Grade", "PD"]], "has no score bounds"),
        (SCALE.assign(**{"Score from": [4000, 3000, 2000, 1000]}), "which are all"),
    ],
)
def test_a_scale_that_cannot_be_used_is_refused(scale, words):
    with pytest.raises(InputError, match=words):
        scorelab.validate(loans(rows=300).drop(columns="pd"), **SCORED, master_scale=scale)


def test_appended_files_are_the_same_as_one_file(tmp_path):
    frame = loans().assign(
        segment=lambda rows: rows.id.map(lambda id: "SME" if id % 3 else "Retail")
    )
    frame = frame.sort_values("date", ignore_index=True)
    first, second, last = frame[:3000], frame[3000:-20], frame[-20:]
    assert last.default_date.isna().all()
    more = [
        saved(tmp_path, second.iloc[:, ::-1].rename(columns=str.upper), sep=";", decimal=","),
        last,
    ]
    together, whole = rows_of(first, **DATED, append=more), rows_of(frame, **DATED)
    pd.testing.assert_frame_equal(together, whole, check_dtype=False, check_categorical=False)


def test_a_short_appended_file_takes_the_samples_order_of_day_and_month(tmp_path):
    frame = loans(rows=400)
    first = saved(tmp_path, frame, date_format="%d/%m/%Y")
    more = saved(
        tmp_path,
        frame.head(5).assign(date=pd.Timestamp(2022, 2, 1), default_date=pd.NaT),
        "more.csv",
        date_format="%d/%m/%Y",
    )
    assert book_of(first, **DATED, append=more).table.frame.date.iloc[-1] == pd.Timestamp(
        2022, 2, 1
    )


def test_a_file_of_another_layout_or_the_same_file_again_is_refused(tmp_path):
    path = saved(tmp_path, frame := loans(rows=300))
    for more, words in (
        (frame.drop(columns="default_date"), 'lacks "default_date"'),
        (path, "count twice"),
        (tmp_path / "none.csv", "cannot be read"),
    ):
        with pytest.raises(InputError, match=f"Appended file: .*{words}"):
            scorelab.validate(path, **DATED, append=more)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"grade": "B"}, '"B" more than once'),
        ({"pd": 0.9}, "from the lowest PD to the highest"),
        ({"pd": -0.01}, "below 0"),
        ({"low": 600}, "overlap"),
    ],
)
def test_a_scale_that_was_edited_in_a_review_file_is_checked_too(tmp_path, edit, words):
    frame, path = loans(rows=500), tmp_path / "review.json"
    scorelab.validate(frame, **DATED, master_scale=SCALE, save_settings=path)
    record = json.loads(path.read_text(encoding="utf-8"))
    record["settings"]["recipe"]["master_scale"]["bands"][0] |= edit
    path.write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(InputError, match=f"Master scale: .*{words}"):
        scorelab.validate(frame, settings=path)


@pytest.mark.parametrize("gap", [None, float("nan")])
@pytest.mark.parametrize(
    "options",
    [
        {"date": "blank"},
        {"grade": "blank", "master_scale": SCALE},
        {"split": "blank", "development_label": "old"},
    ],
)
def test_a_blank_column_is_called_blank(options, gap):
    with pytest.raises(InputError, match=r'"blank" (is blank throughout|.* holds nothing)'):
        scorelab.validate(loans(rows=500).assign(blank=gap), **DATED | options)
