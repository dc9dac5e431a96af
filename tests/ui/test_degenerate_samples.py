"""Every page, command and export gives a result or a clear message, and never a traceback."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from scorelab.errors import InputError
from scorelab.export.documents import FORMATS, document
from scorelab.report.pack import available_sections
from scorelab.spec.roles import Roles, Score
from scorelab.spec.spec import Initial, Selection
from scorelab.ui import frame as page_frame
from scorelab.ui.files import File
from scorelab.ui.menu import TITLES, UNLISTED, script_of
from scorelab.ui.opening import open_sample
from scorelab.ui.workspace import Workspace
from tests.samples import ROOT

pytestmark = pytest.mark.slow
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
def sample(request):
    return SAMPLES[request.param]()


def workspace_of(sample):
    workspace, roles = Workspace(), replace(ROLES, split="part") if len(sample) > 2 else ROLES
    open_sample(workspace, File("sample.csv", sample.to_csv(index=False).encode()), roles=roles)
    workspace.change("selection", Selection(("score", "other"), healed=True))
    workspace.change("initial", Initial(shape=1.0, gauc=0.7))
    workspace.change("view.roc_band", True)
    return workspace


def test_every_page_and_export(sample, monkeypatch):
    workspace = workspace_of(sample)
    monkeypatch.setattr(page_frame, "current_workspace", lambda visitor: workspace)
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).run()
    for name, title in (TITLES | UNLISTED).items():
        app.switch_page(script_of(name)).run()
        assert not app.exception, (name, app.exception[0].stack_trace)
        assert app.title[0].value == title
    try:
        assert workspace.run().sample
    except InputError:
        return
    sections = [name for name in available_sections(workspace.spec) if name != "what_if"]
    pack = workspace.run().pack(sections[: 11 if sample.shape[1] > 99 else None])
    assert all(document(pack, ending) for ending in FORMATS)


@pytest.mark.parametrize(
    "arguments",
    [
        "review --outcome bad --score score other --pd pd --date day --segment "
        "segment --lgd-estimate estimate --lgd-realised lgd",
        "review --weight weight --outcome bad --score score other --pd pd --grade grade --id obligor "
        "--date day --as-of 2025-07-01 --split part --development-label dev --correlation 0.1",
        "review --exposure exposure --outcome bad --pd pd --grade grade --next-grade next "
        "--model-grade before --external-grade agency --json",
        "review --lgd-estimate estimate --lgd-realised lgd --exposure exposure --id obligor --date day",
        "review --outcome lgd --score score other --json",
        "screen --outcome lgd --id obligor",
        "review --outcome segment --score grade",
        "screen --outcome bad --json",
        "vus --outcome lgd --cuts 0.3 0.6 --score score other",
        "vus --outcome segment --score score --json",
    ],
    ids=lambda arguments: " ".join(arguments.split()[:3]),
)
def test_every_command(command, sample, arguments):
    name, *flags = arguments.split()
    run = command(name, sample, *flags)
    assert (run.status, bool(run.out)) in [(0, True), (2, False)]
    assert run.status == 0 or 20 < len(run.err) < 600
    assert "nan" not in run.out.split()
