"""Every page, command and export gives a result or a clear message, and never a traceback."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from scorelab import Scorecard
from scorelab.errors import InputError
from scorelab.export.documents import FORMATS, document
from scorelab.export.models_report import models_report
from scorelab.library.models import histories
from scorelab.report.pack import available_sections
from scorelab.spec.recipe import Definition, Recipe
from scorelab.spec.roles import Roles, Score
from scorelab.spec.spec import Initial, Selection
from scorelab.ui import frame as page_frame
from scorelab.ui import show
from scorelab.ui.files import File
from scorelab.ui.filing import file_work
from scorelab.ui.filing_controls import OPEN_MODEL
from scorelab.ui.menu import TITLES, UNLISTED, script_of
from scorelab.ui.opening import open_appended, open_master_scale, open_sample, open_scorecard
from scorelab.ui.workspace import Workspace
from tests.libraries import desk, file_of, listing
from tests.samples import ROOT

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning"),
]
GRADINGS = "next", "before", "agency"


def book(rows=120, **changes):
    rng, at = np.random.default_rng(0), np.arange(rows)
    bad = (at % 4 == 0).astype(int)
    columns = {"bad": bad, "score": rng.normal(size=rows) - bad, "other": rng.normal(size=rows)}
    columns |= {
        "pd": rng.random(rows),
        "grade": np.resize(list("ABC"), rows),
        "part": np.where(at % 5 == 3, "dev", "now"),
    }
    columns |= {
        "segment": np.resize(["x", "y", "z"], rows),
        "day": np.resize(["2023-01-31", "2024-06-30", "2024-07-31"], rows),
    }
    columns |= {"estimate": rng.random(rows), "lgd": rng.random(rows)}
    columns |= {"obligor": at // 2, "exposure": rng.lognormal(10, 1, rows), "weight": 5 - 4 * bad}
    columns |= {name: rng.choice(list("ABC"), rows) for name in GRADINGS}
    return pd.DataFrame(columns).assign(**changes)


SAMPLES = {
    "sound": lambda: book(240, score=lambda f: f.score - f.bad / 2),
    "two rows": lambda: book(2),
    "one default": lambda: book(bad=lambda f: (f.index == 0) * 1),
    "no default": lambda: book(bad=0),
    "constant": lambda: book(
        score=1,
        other=1,
        pd=0.1,
        grade="A",
        segment="x",
        estimate=0.5,
        lgd=0.5,
        exposure=0,
        **dict.fromkeys(GRADINGS, "A"),
    ),
    "one obligor": lambda: book(obligor=7),
    "perfect": lambda: book(score=lambda f: -f.bad, pd=lambda f: f.bad, lgd=lambda f: f.estimate),
    "reversed": lambda: book(score=lambda f: -f.score, lgd=lambda f: 1 - f.estimate),
    "no scores": lambda: book(score=None),
    "all gaps": lambda: book(
        **dict.fromkeys(
            ["pd", "grade", "segment", "day", "estimate", "lgd", "obligor", "exposure", *GRADINGS]
        )
    ),
    "infinite": lambda: book(
        score=lambda f: f.score * np.inf,
        other=lambda f: f.other.mask(f.other > 1, np.inf),
        lgd=lambda f: f.lgd.mask(f.index == 0, np.inf),
        exposure=lambda f: f.exposure.mask(f.index == 4, np.inf),
    ),
    "huge and tiny": lambda: book(
        score=lambda f: f.score * 1e307, other=lambda f: f.other * 1e-310
    ),
    "2,000 columns": lambda: book(40).join(
        pd.DataFrame(np.random.default_rng(1).random((40, 1990))).add_prefix("x")
    ),
    "50,000 labels": lambda: book(
        50_000, **dict.fromkeys(["grade", "segment", "name"], lambda f: "L" + f.index.astype(str))
    ),
}
LARGE = "2,000 columns", "50,000 labels"
ROLES = Roles(
    "bad",
    "labels",
    ("1",),
    scores=(Score("score", "safer"), Score("other", "safer")),
    pd="pd",
    grade="grade",
    date="day",
    segment="segment",
    lgd_estimate="estimate",
    lgd_realised="lgd",
    id="obligor",
    exposure="exposure",
    next_grade="next",
    model_grade="before",
    external_grade="agency",
)


@pytest.fixture(scope="module", params=SAMPLES)
def kind(request):
    return request.param


@pytest.fixture(scope="module")
def sample(kind):
    return SAMPLES[kind]()


def raw(sample):
    """With its outcome as a date, a month and a state."""
    is_bad = sample.bad == 1
    return sample.drop(columns="bad").assign(
        defaulted=np.where(is_bad, "2024-11-15", None),
        month=np.where(is_bad, 5, np.nan),
        state=np.where(sample.index % 7 == 3, "NR", np.where(is_bad, "D", "A")),
    )


SCALE = pd.DataFrame({"Grade": list("ABC"), "PD": [0.1, 0.2, 0.5], "Score from": [0.5, -0.5, None]})


@cache
def card():
    sound = book(1000, grade=lambda f: f.grade.mask((f.bad == 1) & (f.index % 8 > 0), "C"))
    fitted = Scorecard().fit(sound[["score", "grade"]], sound.bad)
    assert set(fitted.table.factor) >= {"score", "grade"}
    return fitted.to_json()


def workspace_of(sample):
    workspace, roles = Workspace(), replace(ROLES, split="part") if len(sample) > 2 else ROLES
    open_sample(workspace, File("sample.csv", sample.to_csv(index=False).encode()), roles=roles)
    workspace.change("selection", Selection(("score", "other"), healed=True))
    workspace.change("initial", Initial(shape=1.0, gauc=0.7))
    workspace.change("view.roc_band", True)
    return workspace


def refusing_pages(workspace, names, monkeypatch):
    """None of them may fail."""
    refused = []

    def refusal(*arguments):
        refused.append(name)
        show.refusal(*arguments)

    monkeypatch.setattr(page_frame, "current_workspace", lambda visitor: workspace)
    monkeypatch.setattr(page_frame, "refusal", refusal)
    name, app = "data", AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.run()
    for name in names:
        app.switch_page(script_of(name)).run()
        assert not app.exception, (name, app.exception[0].stack_trace)
        assert app.title[0].value == (TITLES | UNLISTED)[name]
    return set(refused)


def test_every_page_and_export(kind, sample, monkeypatch):
    workspace = workspace_of(sample)
    refused = refusing_pages(workspace, TITLES | UNLISTED, monkeypatch)
    if kind == "sound":
        assert refused == {"vintages"}  # which need dates of default
    if kind == "no scores":
        with pytest.raises(InputError, match="No row can be used"):
            workspace.run().record()
        return
    sections = [name for name in available_sections(workspace.spec) if name != "what_if"]
    pack = workspace.run().pack(sections[: 11 if sample.shape[1] > 99 else None])
    assert all(document(pack, ending) for ending in FORMATS)


@pytest.mark.parametrize("kind", [kind for kind in SAMPLES if kind not in LARGE])
def test_a_raw_extract_with_a_scorecard_and_a_library(kind, library, monkeypatch):
    workspace, frame = desk(library), raw(SAMPLES[kind]())
    roles = Roles(scores=ROLES.scores[:1], date="day", id="obligor", as_of="2025-12-31")
    recipe = Recipe(Definition(default_date="defaulted"), exclude=("exposure>1e5",))
    open_sample(workspace, file_of(frame[:-1]), roles=roles, recipe=recipe)
    open_appended(workspace, file_of(frame[-1:], "more.csv"))
    open_master_scale(workspace, file_of(SCALE, "scale.csv"))
    open_scorecard(workspace, File("card.json", card().encode()))
    workspace.change("pack.model", "SME")
    pages = {"data", "summary", "vintages", "scorecard", "models"}
    if kind in ("no scores", "all gaps"):
        assert "summary" in refusing_pages(workspace, sorted(pages), monkeypatch)
        return
    file_work(workspace)
    workspace.opened[OPEN_MODEL] = "SME"
    refused = refusing_pages(workspace, sorted(pages), monkeypatch)
    assert refused <= (set() if kind == "sound" else {"vintages", "scorecard"})
    assert models_report(library, histories(library), ".xlsx")


BUILT = "--id obligor --date day --as-of 2025-12-31"
COMMANDS = {
    "review": "review --outcome bad --score score other --pd pd --date day --segment "
    "segment --lgd-estimate estimate --lgd-realised lgd",
    "weights": "review --weight weight --outcome bad --score score other --pd pd --grade grade "
    "--id obligor --date day --as-of 2025-07-01 --split part --development-label dev "
    "--correlation 0.1 --purpose provisions --input estimate",
    "gradings": "review --exposure exposure --outcome bad --pd pd --grade grade --next-grade next "
    "--model-grade before --external-grade agency --json",
    "losses": "review --lgd-estimate estimate --lgd-realised lgd --exposure exposure --id obligor "
    "--date day",
    "amount": "review --outcome lgd --score score other --json",
    "screen-amount": "screen --outcome lgd --id obligor",
    "labels": "review --outcome segment --bad x --score grade",
    "screen": "screen --outcome bad --json",
    "vus": "vus --outcome lgd --cuts 0.3 0.6 --score score other",
    "vus-labels": "vus --outcome segment --classes x y z --score score --json",
    "monitoring": "review --score score --pd pd --date day --no-inputs --purpose capital",
    "fit": "fit --outcome bad --factor score other grade --out fitted.sql --save-sample rows.csv",
    "card": "review --outcome bad --score other --scorecard card.json --model SME",
    "list": f"review {BUILT} --defaults list.csv --score score --master-scale scale.csv "
    "--drop-duplicates --save-sample rows.parquet --json",
    "months": f"review {BUILT} --default-month month --grade grade --master-scale scale.csv "
    "--exclude other>1 --exclude segment= --append more.csv",
    "states": f"review {BUILT} --status state --default-when D --left-when NR --snapshots year "
    "--history changes --score score --pd pd --grade grade --save-sample rows.csv",
}
# The commands that refuse each sample. Every other must give a result.
REFUSED_BY = {
    "two rows": "weights amount screen-amount vus vus-labels fit",
    "one default": "fit",
    "no default": "screen fit card list states",
    "constant": "losses amount screen-amount labels vus vus-labels fit",
    "one obligor": "months states",
    "no scores": "review weights amount vus vus-labels monitoring fit list states",
    "all gaps": "review weights gradings losses amount screen-amount labels vus vus-labels "
    "monitoring fit list months states",
    "50,000 labels": "review weights gradings labels vus-labels fit months states",
}


@pytest.mark.parametrize("job", COMMANDS)
def test_every_command(command, kind, sample, job, library, tmp_path, monkeypatch, capsys):
    if kind == "2,000 columns" and job in ("months", "states"):
        pytest.skip("the list of defaults builds this wide sample, which takes long")
    name, *flags = COMMANDS[job].split()
    monkeypatch.chdir(tmp_path)
    SCALE.to_csv("scale.csv", index=False)
    (tmp_path / "card.json").write_text(card(), encoding="utf-8")
    if BUILT in COMMANDS[job]:
        sample = raw(sample)
        sample.loc[sample.defaulted.notna(), ["obligor", "defaulted"]].to_csv(
            "list.csv", index=False
        )
    if "--append" in flags:
        sample[-1:].to_csv("more.csv", index=False)
        sample = sample[:-1]
    run = command(name, sample, *flags)
    is_refused = job in REFUSED_BY.get(kind, "").split()
    assert (run.status, bool(run.out)) == ((2, False) if is_refused else (0, True)), run.err
    assert not is_refused or 20 < len(run.err) < 600
    assert "nan" not in run.out.split()
    if "--save-sample" in flags:
        assert any(tmp_path.glob("rows.*")) != is_refused
    if "--model" in flags:
        assert [model["name"] for model in listing(capsys)] == ([] if is_refused else ["SME"])
