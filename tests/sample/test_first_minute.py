"""A file with no settings is read rightly, or asked about. All the files are simulated."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import scorelab
from scorelab.reading.languages import LANGUAGES
from scorelab.reading.options import ReadOptions, typed_codes, written_codes
from scorelab.sample.guesses.columns import suggest_roles
from tests.books import lights, record_of
from tests.samples import CASES


def reviewed(source, **options):
    return record_of(CASES / source if isinstance(source, str) else source, **options)


def scored(rows=600, rate=0.1):
    rng = np.random.default_rng(0)
    bad = rng.random(rows) < rate
    return bad, (600 + 30 * (rng.normal(size=rows) - 1.2 * bad)).round()


def roles_of(columns):
    return suggest_roles(scorelab.read_table(pd.DataFrame(columns).to_csv(index=False).encode()))


@pytest.mark.parametrize(
    ("name", "options", "auc"),
    [
        ("cr9_nested_bands.csv", {}, 0.8865),
        ("few_defaults_table.xlsx", {}, 0.9325),
        ("bad_ind_beside_bankruptcy.csv", {}, 0.7640),
        ("predicted_label_as_outcome.csv", {}, 0.7952),
        ("scorecard_points.csv", {}, 0.7953),
        ("sas_missing_letters.csv", {"outcome": "bad", "score": "bureau_score"}, 0.7830),
        (
            "sas_missing_letters.csv",
            {"score": "bureau_score", "outcome": "bad", "special": "M"},
            0.7830,
        ),
        ("code_with_decimal_comma.csv", {"special": "-999,00"}, 0.7745),
    ],
)
def test_the_auc_is_that_of_the_right_rows_and_columns(name, options, auc):
    assert reviewed(name, **options)["scores"][0]["auc"] == pytest.approx(auc, abs=3e-4)


@pytest.mark.parametrize("name", ["inadimplente_majority.csv", "moroso_majority.csv"])
def test_a_known_word_is_bad_even_as_the_majority(name):
    labels = pd.read_csv(CASES / name).iloc[:, 0].str.lower()
    assert (
        reviewed(name)["review"]["figures"]["defaults"] == (labels == name.partition("_")[0]).sum()
    )


def test_a_model_s_id_or_version_is_no_score():
    assert [
        each.column
        for each in suggest_roles(scorelab.read_table(CASES / "model_id_as_score.csv")).scores
    ] == ["Score"]
    bad, score = scored()
    roles = roles_of({"bad": bad, "score": score, "score_version": np.arange(len(bad)) % 7})
    assert [each.column for each in roles.scores] == ["score"]


def test_a_prediction_is_no_outcome():
    bad, score = scored()
    assert (
        roles_of(
            {"y_pred": 1 * (score < 570), "y_true": 1 * bad, "proba_1": (700 - score) / 300}
        ).outcome
        == "y_true"
    )


@pytest.mark.parametrize(
    ("outcome", "score", "yes", "no"),
    [
        ("Ausfall", "Punkte", "ja", "nein"),
        ("défaut", "score", "oui", "non"),
        ("morosidad", "puntaje", "sí", "no"),
        ("inadimplente", "pontuação", "sim", "não"),
        ("insolvenza", "punteggio", "sì", "no"),
        ("wanbetaling", "punten", "ja", "nee"),
        ("niewypłacalność", "punktacja", "tak", "nie"),
        ("selhání", "skóre", "ano", "ne"),
        ("Дефолт", "Балл", "да", "нет"),
        ("temerrüt", "puan", "evet", "hayır"),
        ("是否违约", "评分", "是", "否"),
    ],
)
def test_yes_is_bad_in_each_language_even_as_the_majority(outcome, score, yes, no):
    bad, points = scored(rate=0.6)
    frame = pd.DataFrame({"x": bad[::-1] * 1, outcome: np.where(bad, yes, no), score: points})
    review = reviewed(frame)
    assert (review["scores"][0]["name"], review["scores"][0]["auc"] > 0.7) == (score, True)
    assert review["review"]["figures"]["defaults"] == bad.sum()
    assert "data.bad_label" not in lights(review)


def test_the_table_has_the_eleven_languages():
    assert len(LANGUAGES) == 11 and all(all(words) for words in LANGUAGES.values())


@pytest.mark.parametrize(("rate", "is_asked"), [(0.05, False), (0.3, True)])
def test_the_rarer_label_is_a_question_unless_the_split_is_lopsided(rate, is_asked):
    bad, score = scored(rate=rate)
    frame = pd.DataFrame({"outcome": np.where(bad, "kind X", "kind Y"), "score": score})
    assert ("data.bad_label" in lights(reviewed(frame))) == is_asked
    assert "data.bad_label" not in lights(reviewed(frame, bad="kind X"))


def test_no_green_rests_on_two_likely_outcomes():
    bad, score = scored(4000)
    frame = pd.DataFrame(
        {"default_12m": 1 * bad, "default_24m": 1 * (bad | (score < 545)), "score": score}
    )
    assert (reviewed(frame)["verdict"], lights(reviewed(frame))["data.which_outcome"]) == (
        "amber",
        "amber",
    )
    assert reviewed(frame, outcome="default_12m", score="score")["verdict"] == "green"


def test_a_lesser_rival_is_named_in_a_note():
    record = reviewed("bad_ind_beside_bankruptcy.csv")
    assert (record["verdict"], 'and not "bankruptcy_ind"' in " ".join(record["notes"])) == (
        "green",
        True,
    )


def test_a_column_that_looks_like_a_weight_is_used_or_asked_about():
    name, roles = "weight_not_used.csv", {"outcome": "bad", "pd": "pd"}
    assert reviewed(name)["calibration"] == reviewed(name, weight="weight", **roles)["calibration"]
    assert lights(reviewed(name, **roles))["data.unused_weight"] == "amber"
    for answer in ({"weight": "weight"}, {"no_weight": True}):
        assert "data.unused_weight" not in lights(reviewed(name, **roles, **answer))


GRADES = [("A1", 900, 1), ("A2", 700, 3), ("B1", 500, 9), ("B2", 300, 14), ("C", 100, 21)]


@pytest.mark.parametrize(
    "sums",
    [
        {0: ("A", 1600, 4), 3: ("B", 800, 23)},
        {2: ("A", 1600, 4), 5: ("B", 800, 23)},
        {0: ("Performing book", 2500, 48)},
        {4: ("Better grades", 2400, 27), 6: ("Whole book", 2500, 48)},
        {},
    ],
)
def test_rows_that_add_up_others_count_once_wherever_they_stand(sums):
    rows = list(GRADES)
    for at, row in sums.items():
        rows.insert(at, row)
    content = pd.DataFrame(rows, columns=["Grade", "Obligors", "Defaults"]).to_csv(index=False)
    assert list(scorelab.read_table(content.encode()).frame["Grade"]) == [row[0] for row in GRADES]


def test_a_grade_that_equals_two_others_by_chance_stays():
    content = b"Grade,Obligors,Defaults\n1,100,0\n2,200,1\n3,300,5\n4,150,9\n"
    assert len(scorelab.read_table(content).frame) == 4


def test_a_merged_heading_keeps_its_words():
    names = list(scorelab.read_table(CASES / "merged_heading.xlsx").frame)
    assert names[:2] == ["Grade", "2023 Obligors"]


def test_turkish_text_is_detected():
    assert "Şehir" in scorelab.read_table(CASES / "turkish_cp1254.csv").frame


def test_an_id_that_looks_like_a_number_with_a_stray_raises_no_doubt():
    bad, score = scored(4000)
    ids = [f"{at:06d}" if at != 88 else "00088E" for at in range(len(bad))]
    content = pd.DataFrame({"loan_id": ids, "default": 1 * bad, "score": score}).to_csv(index=False)
    assert reviewed(scorelab.read_table(content.encode()))["verdict"] == "green"


@pytest.mark.parametrize(
    ("text", "decimal", "codes"),
    [
        ("-999,00", ",", ["-999"]),
        ("-999,5; 99", ",", ["-999,5", "99"]),
        ("-1, -2", ",", ["-1", "-2"]),
        ("-1,-2", ".", ["-1", "-2"]),
        ("7,8,9", ".", ["7", "8", "9"]),
        ("-999,00", ".", ["-999"]),
        ("9.999", ",", ["9999"]),
        (".M; age=99,5", ",", ["age=99,5", "M"]),
    ],
)
def test_a_typed_code_follows_the_file_s_decimal_mark(text, decimal, codes):
    assert written_codes(ReadOptions(**typed_codes(text, decimal)), decimal) == codes


def test_a_review_file_whose_code_names_an_absent_column_is_restored_with_a_note(command, tmp_path):
    bad, score = scored()
    frame, saved = pd.DataFrame({"default": 1 * bad, "score": score}), tmp_path / "review.json"
    assert (
        command(
            "review",
            frame.assign(age=score // 10),
            "--special",
            "age=999",
            "--save-settings",
            saved,
        ).status
        == 0
    )
    record = command("review", frame, "--settings", saved, "--json").json
    assert "A reading option was not applied" in " ".join(record["notes"])
    run = command("review", frame, "--special", "age=999")
    assert run.status == 2 and 'No column is named "age"' in run.err


@pytest.mark.parametrize(
    ("rows", "obligors"),
    [
        # An empty sub-band, and a small band.
        (
            "0 to <1,1,900,0|0 to <0.5,1,900,0|0.5 to <1,1,0,0|1 to <9,5,12,3|1 to <5,2,8,1|5 to <9,7,4,2",
            912,
        ),
        # Sums at the foot, whose defaults all lie in one grade.
        (
            "AA,1,200,0|A,2,600,0|BBB,3,900,2|BB,4,500,5|B,5,400,17|Investment,2,1700,2|Speculative,4,900,22",
            2600,
        ),
        # A sum with a name of its own, among bands.
        ("Best,1,1500,3|0 to <0.5,1,900,1|0.5 to <1,1,600,2|1 to <5,2,80,1|5 to <9,7,40,2", 1620),
        # D equals the three before it, but its PD is no mean of theirs.
        ("A,1,100,1|B,2,200,2|C,3,300,6|D,4,600,9|E,5,310,15|F,6,120,10", 1630),
    ],
)
def test_a_sum_is_told_from_a_coincidence(rows, obligors):
    content = "\n".join(["Grade,PD (%),Obligors,Defaults", *rows.split("|")])
    assert scorelab.read_table(content.encode()).frame.Obligors.sum() == obligors


def test_a_block_for_all_segments_counts_once():
    retail = pd.DataFrame(GRADES, columns=["Grade", "Obligors", "Defaults"]).set_index("Grade")
    blocks = {"Retail": retail, "SME": retail // 3, "Group": retail + retail // 3}
    content = pd.concat(blocks, names=["Segment"]).to_csv().encode()
    assert set(scorelab.read_table(content).frame.Segment) == {"Retail", "SME"}


def test_the_supervisor_s_own_sheet(tmp_path):
    bands = pd.read_csv(CASES / "cr9_nested_bands.csv")
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["Template EU CR9"])
    sheet.append(list("abcde"))
    sheet.append(["Exposure class", "PD range", "Number of obligors", None, "Average PD (%)"])
    sheet.append([None, None, None, "Of which: number of obligors which defaulted in the year"])
    for cells in "A3:A4", "B3:B4", "C3:D3", "E3:E4":
        sheet.merge_cells(cells)
    for row in bands.itertuples(index=False):
        sheet.append(["Corporates", *row])
    book.save(path := tmp_path / "cr9.xlsx")
    record = reviewed(path)
    assert (record["cases"], record["review"]["figures"]["defaults"]) == (15_800, 138)
    assert record["themes"]["data"] == "green"


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("probability_of_default", "pd"),
        ("probabilité de défaut", "pd"),
        ("prawdopodobieństwo niewykonania", "pd"),
        ("Stichprobengewicht", "weight"),
        ("样本权重", "weight"),
    ],
)
def test_a_pd_or_a_weight_is_known_when_spelled_out(name, role):
    bad, score = scored()
    assert (
        getattr(roles_of({"default": 1 * bad, "score": score, name: (750 - score) / 999}), role)
        == name
    )


@pytest.mark.parametrize("name", ["gut", "bueno", "Kein_Ausfall"])
def test_a_column_that_names_the_goods_has_0_as_bad(name):
    bad, score = scored(rate=0.6)
    frame = pd.DataFrame({name: 1 * ~bad, "score": score})
    assert reviewed(frame)["review"]["figures"]["defaults"] == bad.sum()


def test_a_plain_target_rivals_a_default_with_further_words():
    bad, score = scored()
    roles = roles_of({"default_last_year": 1 * bad[::-1], "target": 1 * bad, "score": score})
    assert (roles.rivals, roles.outcome_in_doubt) == (("target",), True)
