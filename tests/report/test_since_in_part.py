"""An earlier result that names only some slices, or that is of other segments."""

import json

import pytest

import scorelab
from scorelab.errors import quoted
from tests.report.test_since import SEGMENTED, as_released, by_segment

LONG = "Commercial real estate, income producing, and every other kind of it"


def since(tmp_path, record, frame, **options):
    (last := tmp_path / "last.json").write_text(json.dumps(record))
    return scorelab.validate(frame, **SEGMENTED, **options, earlier=last).to_dict()["since"]


@pytest.mark.parametrize(
    ("names", "times", "status"),
    [
        ([f"Region {at}" for at in range(9)], 1.6, "still open"),
        ([LONG, 'The "big" ones'], 1.6, "still open"),
        ([LONG, 'The "big" ones'], 1, "closed"),
    ],
)
def test_a_released_sentence_invents_no_slice(tmp_path, names, times, status):
    then, now = (by_segment(**dict.fromkeys(names, each)) for each in (1.6, times))
    as_released(record := scorelab.validate(then, **SEGMENTED).to_dict())
    for each in record["findings"]:  # that release cut a long name at its end
        each["text"] = each["text"].replace(quoted(LONG), f'"{LONG[:59]}…"')
    found = since(tmp_path, record, now)["findings"]
    assert [
        (f["status"], sorted(f["slices"])) for f in found if f["id"] == "calibration.segments"
    ] == [(status, names)]


@pytest.mark.parametrize("edit", [as_released, len])
@pytest.mark.parametrize(
    ("then", "now", "closes"),
    [
        ([], ["Retail"], False),
        (["Farming"], [], False),
        (["Farming", "Retail"], ["Retail", "Farming"], True),
    ],
)
def test_other_segments_close_nothing(tmp_path, edit, then, now, closes):
    record = scorelab.validate(by_segment(Farming=5), **SEGMENTED, only_segment=then).to_dict()
    edit(record)
    found = since(tmp_path, record, by_segment(), only_segment=now)
    assert {each["status"] for each in found["findings"]} == {"closed" if closes else "not settled"}
    assert bool(found["cautions"]) != closes


def test_another_period_still_closes(tmp_path):
    then, now = (
        by_segment(Farming=5).assign(Day="2023-06-30"),
        by_segment().assign(Day="2024-06-30"),
    )
    record = scorelab.validate(then, **SEGMENTED, date="Day", only_period="2023").to_dict()
    found = since(tmp_path, record, now, date="Day", only_period="2024")
    assert {each["status"] for each in found["findings"]} == {"closed"} and not found["cautions"]
