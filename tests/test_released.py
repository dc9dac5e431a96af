"""What the releases promised. The files in tests/stored record it, and are never edited."""

import inspect
import json
import pickle
import shutil
from itertools import pairwise

import pandas as pd
import pytest
from pytest import approx

import scorelab
from scorelab.cli import main
from scorelab.commands.arguments import command_parser, dashboard_parser
from scorelab.report.result import load_result, result_of
from scorelab.report.review_file import load_review, review_text
from scorelab.sample.demo import RAW, independent_book
from scorelab.ui.menu import MENU, UNLISTED, script_of
from tests.samples import CASES, GRADE_TABLE, GROUPED, ROOT, simulated

STORED = ROOT / "tests/stored"
RECORDS = [json.loads(path.read_bytes()) for path in sorted(STORED.glob("interface-*.json"))]
# Each record holds all that the one before does, but only the first has the pickled healing.
INTERFACE, LATEST = RECORDS[0], RECORDS[-1]
RESULTS = json.loads((STORED / "results-1.json").read_text())


def arguments_of(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def assert_still_callable(function, released):
    """Arguments may be added only at the end or by keyword, and only with a default."""
    now = arguments_of(function)
    positional = [each for each in released if each[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [each for each in released if each not in now] == []
    assert [each for each in now if each not in released and each[2] is None] == []


@pytest.mark.parametrize("name", LATEST["names"])
def test_public_names_keep_their_arguments(name):
    assert name in scorelab.__all__
    if (released := LATEST["names"][name]) is not None:
        assert_still_callable(getattr(scorelab, name), released)


def card_sample():
    bad, score = simulated(300)
    return pd.DataFrame({"score": score}), bad


def public_results():
    bad, score, amount = [1, 0, 1, 0, 0, 0], [1, 2, 3, 4, 5, 6], [0.9, 0.5, 1, 0.4, 0.1, 0]
    tally = scorelab.tally(bad, score)
    three = scorelab.tally_classes(amount, score, cuts=(0.2, 0.8), higher_is="safer")
    on_a_tally = ["auc", "ks", "roc_curve", "gains", "fit_binormal", "bootstrap", "second_order"]
    on_three = ["vus", "vus_estimates", "youden", "roc_surface"]
    return {
        "validate": scorelab.validate(scorelab.read_table(GRADE_TABLE.encode())),
        "tally": tally,
        "tally_classes": three,
        **{name: getattr(scorelab, name)(tally) for name in on_a_tally},
        **{name: getattr(scorelab, name)(three) for name in on_three},
        "cut_off": scorelab.cut_off(tally, 0.5),
        "healing_optimum": scorelab.healing_optimum(tally, "psi"),
        "compare_unpaired": scorelab.compare_unpaired(tally, tally),
        "concordance": scorelab.concordance(amount, score, higher_is="safer"),
        "read_table": scorelab.read_table(b"score,bad\n1,1\n2,0\n"),
        "Binormal": scorelab.Binormal(0.5),
        "Healing": scorelab.Healing("keep").fit(score, bad),
        "Scorecard": scorelab.Scorecard().fit(*card_sample()),
    }


@pytest.mark.parametrize("name", LATEST["results"])
def test_results_keep_their_attributes_and_methods(name):
    result = public_results()[name]
    for attribute, released in LATEST["results"][name].items():
        member = getattr(result, attribute)
        if released is not None:
            assert_still_callable(member, released)


def flags_of(command):
    parser = command_parser(command) if command else dashboard_parser()
    return {
        (action.option_strings or [action.dest])[-1]: {
            "values": action.nargs,
            "repeats": type(action).__name__ in ("_AppendAction", "_ExtendAction"),
            "choices": action.choices and list(action.choices),
            "required": action.required,
        }
        for action in parser._actions
    }


@pytest.mark.parametrize("command", LATEST["flags"])
def test_flags_take_what_they_took(command):
    now = flags_of(command)
    for flag, released in LATEST["flags"][command].items():
        assert now[flag]["values"] == released["values"], flag
        assert now[flag]["repeats"] >= released["repeats"], flag
        assert set(released["choices"] or ()) <= set(now[flag]["choices"] or ()), flag
        assert released["choices"] or not now[flag]["choices"], flag
    required = [flag for flag, about in now.items() if about["required"]]
    assert all(LATEST["flags"][command][flag]["required"] for flag in required)


def key_paths(record, path=""):
    if isinstance(record, dict):
        return {path}.union(*(key_paths(item, f"{path}.{key}") for key, item in record.items()))
    if isinstance(record, list):
        return {path}.union(*(key_paths(item, f"{path}[]") for item in record))
    return {path}


@pytest.mark.parametrize("name", RESULTS)
def test_json_keeps_its_keys(command, name):
    released = RESULTS[name]
    now = command(name, independent_book(), *released["flags"], "--json").json
    # The keys of these two are the sample's own reasons and columns.
    lost = key_paths(released["result"]) - key_paths(now)
    assert [path for path in lost if not path.startswith((".rows.dropped.", ".set_aside."))] == []
    assert now["format"] == released["result"]["format"]
    assert {each["level"] for each in now.get("findings", [])} <= {"red", "amber", "green"}


def fit_and_models_records(folder, capsys):
    independent_book().iloc[::4].to_csv(book := folder / "book.csv", index=False)
    library = "--library", shutil.copy(STORED / "library-1.sqlite", folder)
    records = {}
    for flags in ("fit", str(book), "--outcome", "Default"), ("models", *library):
        assert main([*flags, "--json"]) == 0
        records[flags[0]] = json.loads(capsys.readouterr().out)
    return records


def test_fit_and_models_keep_their_keys(tmp_path, capsys):
    for name, record in fit_and_models_records(tmp_path, capsys).items():
        assert set(LATEST["keys"][name]) <= key_paths(record), name


def test_pages_keep_their_addresses():
    assert set(LATEST["pages"]) <= {*UNLISTED, *(name for names in MENU.values() for name in names)}
    assert all((ROOT / script_of(name)).exists() for name in LATEST["pages"])


def test_a_pickled_healing_gives_the_values_that_it_gave():
    healing = pickle.loads((STORED / "healing-1.pickle").read_bytes())
    released = INTERFACE["pickled_healing"]
    values = pd.DataFrame({"growth": released["values"]}, dtype=float)
    assert healing.transform(values).growth.tolist() == approx(released["healed"], abs=1e-12)
    assert healing.get_params()["special"] == [-999]
    assert scorelab.Healing.from_json(healing.to_json()).factors_ == healing.factors_


@pytest.mark.parametrize(("old", "new"), list(pairwise(RECORDS)))
def test_each_record_keeps_the_one_before(old, new):
    assert old["names"].keys() <= new["names"].keys()
    assert set(old["pages"]) <= set(new["pages"])
    assert set(old.get("findings", ())) <= set(new["findings"])
    for command, flags in old["flags"].items():
        assert flags.keys() <= new["flags"][command].keys()
    for name, members in old["results"].items():
        assert members.keys() <= new["results"][name].keys()


def assert_within(old, new, path=""):
    if isinstance(old, dict):
        for key, item in old.items():
            assert_within(item, new[key], f"{path}.{key}")
    elif isinstance(old, list):
        for item, now in zip(old, new, strict=True):
            assert_within(item, now, f"{path}[]")
    else:
        assert new == (approx(old, rel=1e-5, abs=1e-9) if isinstance(old, float) else old), path


BOOK_FLAGS = (
    "--outcome Default --score Champion --pd PD --grade Grade --split Sample --segment Segment"
)
GOLDEN = {
    "grades": lambda: (GRADE_TABLE, *GROUPED),
    "losses": lambda: (CASES / "lgd_one_pool_short.csv",),
    "book": lambda: (independent_book(), *BOOK_FLAGS.split(), "--date", "Rating date"),
}


@pytest.mark.parametrize("name", GOLDEN)
def test_no_released_figure_has_moved(command, name):
    old = json.loads((STORED / f"golden/{name}.json").read_text(encoding="utf-8"))
    new = command("review", *GOLDEN[name](), "--json").json
    # Lights and sentences follow today's rules, but no test has gone and no figure has moved.
    tested = [
        {
            (each["id"], each["subject"]): each["value"]
            for each in (*record.pop("findings"), *record.pop("inconclusive"))
        }
        for record in (old, new)
    ]
    assert_within(*tested)
    assert_within(old | {"notes": new["notes"]}, new)


# A review file of format 2, the result that it gave, its simulated sample, and further flags.
SAVED = {
    "book": (
        *("review-2.json", "result-1-problems.json", independent_book),
        ("--earlier", STORED / "golden/book.json"),
    ),
    "raw extract": ("review-2-raw.json", "result-1-raw.json", RAW.build, ()),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_stored_review_file_opens_whole_and_gives_its_figures(command, tmp_path, name):
    review_file, result, build, flags = SAVED[name]
    content = (STORED / review_file).read_bytes()
    assert_within(json.loads(content), json.loads(review_text(load_review(content))))
    (sample := tmp_path / "book.csv").write_bytes(
        build().to_csv(index=False, lineterminator="\n").encode()
    )
    old = json.loads((STORED / result).read_bytes())
    new = command("review", sample, "--settings", STORED / review_file, *flags, "--json").json
    # The entries of `review` are no promise, and lights and sentences follow today's rules.
    del old["review"]
    assert key_paths(old) <= key_paths(new)
    for key in "rows", "scores", "calibration", "lgd", "vintages", "scorecard", "purpose":
        assert_within(old[key], new[key], key)
    assert [each["status"] for each in new["judgements"]] == ["in force"] * len(old["judgements"])


@pytest.mark.parametrize("name", SAVED)
def test_a_stored_result_opens_whole(name):
    old = json.loads(content := (STORED / SAVED[name][1]).read_bytes())
    again = json.loads(result_of(load_result(content)))
    for key in "verdict", "themes", "computed_themes", "findings", "judgements", "review":
        assert_within(old[key], again[key], key)


def test_what_is_written_names_its_release(command, tmp_path, capsys):
    saved = tmp_path / "review.json"
    result = command("review", GRADE_TABLE, "--json", "--save-settings", saved).json
    fitted = fit_and_models_records(tmp_path, capsys)["fit"]
    for record in result, json.loads(saved.read_bytes()), fitted:
        assert record["version"] == scorelab.__version__
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"scorelab {scorelab.__version__}\n"
