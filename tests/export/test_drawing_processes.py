"""A PDF's charts are the same, whoever draws them, and none is cut off."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from scorelab.api.inputs import load
from scorelab.charts import drawing_processes
from scorelab.charts.static_figure import picture
from scorelab.report.catalogue import section_of
from scorelab.sample.book import resolve
from scorelab.spec.spec import Spec
from tests.samples import CASES, ZENG_BAD, ZENG_SCORE, sample_of


@pytest.fixture(scope="module")
def orders():
    sample = sample_of(pd.DataFrame({"bad": ZENG_BAD, "score": ZENG_SCORE}), "bad", "score")
    plot = section_of("roc", resolve(sample.table, Spec(roles=sample.roles))).chart
    return [(plot, "png", (width, 1.5), 6) for width in (1.5, 1.6, 1.7)]


@pytest.fixture(scope="module")
def expected(orders):
    return [picture(*order) for order in orders]


@pytest.fixture(autouse=True)
def two_helpers(monkeypatch):
    monkeypatch.setattr(drawing_processes, "_HELPERS", 2)


@pytest.mark.slow
def test_helpers_draw_the_same_pictures_in_order(orders, expected, monkeypatch):
    with drawing_processes.with_helpers():
        with monkeypatch.context() as patched:
            patched.setattr(
                drawing_processes, "_drawn_here", lambda orders: pytest.fail("no helper drew")
            )
            assert drawing_processes.pictures(orders) == expected
        assert drawing_processes.pictures(orders[:1]) == expected[:1]


@pytest.mark.parametrize(
    "command",
    [
        ("no-such-program",),
        (sys.executable, "-c", "raise SystemExit(1)"),
        (sys.executable, "-c", "print('company notice'); print('read me')"),
    ],
    ids=["cannot start", "dies", "prints a banner"],
)
def test_without_a_working_helper_they_are_drawn_here(command, orders, expected, monkeypatch):
    monkeypatch.setattr(drawing_processes, "_COMMAND", command)
    with drawing_processes.with_helpers():
        assert drawing_processes.pictures(orders) == expected


@pytest.mark.parametrize(("inches", "points"), [((6.5, 3), 8), ((7.5, 4.2), 12)])
def test_the_surfaces_titles_stay_inside_the_picture(inches, points):
    roles = {"outcome": "Default", "score": ["Score"], "lgd_estimate": "E", "lgd_realised": "R"}
    book, _ = load("review", CASES / "lgd_one_pool_short.csv", roles)
    drawn = picture(section_of("surface", book).chart, "png", inches, points)
    inked = (imread(io.BytesIO(drawn))[:, :, :3] < 0.9).any(axis=2)
    assert inked.any() and not np.r_[inked[0], inked[-1], inked[:, 0], inked[:, -1]].any()


@pytest.mark.slow
def test_a_helper_needs_no_scipy(orders, expected, monkeypatch):
    script = (
        "import runpy, sys; sys.modules['scipy'] = None; "
        f"runpy.run_module('{drawing_processes.__name__}', run_name='__main__')"
    )
    monkeypatch.setattr(drawing_processes, "_COMMAND", (sys.executable, "-c", script))
    monkeypatch.setattr(drawing_processes, "_drawn_here", lambda _: pytest.fail("no helper drew"))
    with drawing_processes.with_helpers():
        assert drawing_processes.pictures(orders) == expected
