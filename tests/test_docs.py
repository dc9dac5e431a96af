"""The manual's examples run, and its figures are the product's."""

import doctest
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import scorelab
from scorelab.cli import main
from scorelab.sample.demo import PORTFOLIO
from scorelab.stats.calibration import calibration_line, grades_differ_p, hosmer_lemeshow
from scorelab.stats.cases import Cases, rank
from scorelab.stats.correlated import critical_defaults, prudent_bounds
from scorelab.stats.lgd import loss_shortfall
from scorelab.stats.means import mean_test
from scorelab.stats.migration import bandwidths, monotonicity
from scorelab.stats.stability import psi_terms
from scorelab.stats.swap_sets import partial_auc
from tests.samples import HOSMER_LEMESHOW, ROOT, ZENG_BAD, ZENG_SCORE, reference
from tests.stats.test_binormal import PUBLISHED_CURVES

DOCS = ROOT / "docs"


def text_of(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_the_python_examples_run_and_cover_the_api():
    result = doctest.testfile(str(DOCS / "python-api.md"), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)
    assert [
        name for name in scorelab.__all__ if name.lower() not in text_of("python-api.md").lower()
    ] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", ["command-line.md", "large-samples.md", "scorecards.md", "library.md"]
)
def test_the_commands_run(page, tmp_path, monkeypatch, library):
    monkeypatch.chdir(tmp_path)
    PORTFOLIO.build().to_csv("book.csv", index=False)
    PORTFOLIO.build().to_parquet("book.parquet")
    commands = re.findall(r"(?m)^scorelab (.*)", text_of(page))
    statuses = [main(shlex.split(command)) for command in commands]
    assert statuses == [
        int("--fail-on" in command and page == "library.md") for command in commands
    ]


def test_the_scorecard_s_example_runs():
    result = doctest.testfile(str(DOCS / "scorecards.md"), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_links_lead_somewhere():
    for page in ROOT / "README.md", *DOCS.glob("*.md"):
        links = re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8"))
        for target, anchor in links:
            assert (page.parent / target).exists(), (page.name, target)
            assert not anchor or anchor in anchors_of(page.parent / target), (page.name, anchor)


def test_the_readme_lists_every_page():
    listed = re.findall(r"(?m)^\| \[.*?\]\(docs/(.*?)\)", (ROOT / "README.md").read_text("utf-8"))
    assert sorted(listed) == sorted(page.name for page in DOCS.glob("*.md"))


def from_the_papers():
    zeng = scorelab.auc(scorelab.tally(ZENG_BAD, ZENG_SCORE))
    yield from (
        zeng.value,
        zeng.pairs.concordant,
        zeng.pairs.tied,
        zeng.rank_sum_goods,
        zeng.rank_sum_bads,
    )
    for shape in 0.77, 1.3, 0.7, 1.4:
        yield 1 - scorelab.Binormal(0.7, shape).approved_bad_rate(0.1, 0.08) / 0.08
    models = [scorelab.Binormal(0.7, shape) for shape in (0.77, 1.3)]
    yield from (model.approved_bad_rate(0.9, 0.08) for model in models)
    yield from (
        scorelab.gini_needed(0.4, rejection_rate=0.1, bad_rate=0.08, shape=b) for b in (0.7, 1.4)
    )
    yield from (scorelab.h_measure(model, bad_rate=0.08) for model in models)
    for points in PUBLISHED_CURVES.values():
        fit = scorelab.fit_binormal_points(*(np.array(each.split(), float) for each in points))
        yield from (fit.gini, fit.shape, fit.rms)
    yield from (scorelab.min_lr(0.12), scorelab.min_lr(0.061))
    yield psi_terms(np.array([2000, 1668, 1967]), np.array([830, 725, 860])).sum()


def from_other_software():
    sah, eoc, al = (pd.read_csv(reference(name)) for name in ("aSAH.csv", "EOC.csv", "AL.csv"))
    poor = {"bad": "Poor", "higher_is": "riskier"}
    wfns, ndka, s100b = (
        scorelab.auc(scorelab.tally(sah.outcome, sah[n], **poor)) for n in ("wfns", "ndka", "s100b")
    )
    test = scorelab.compare_paired(sah.outcome, sah.wfns, sah.s100b, **poor)
    yield from (wfns.value, ndka.value, wfns.std_error**2, s100b.std_error**2, test.z, test.p_value)
    volume = scorelab.vus(
        scorelab.tally_classes(eoc["D.full"], eoc.CA125, classes=[1, 2, 3], higher_is="riskier")
    )
    yield from (volume.value, volume.std_error)
    kfront, zbentd = (
        scorelab.vus_estimates(
            scorelab.tally_classes(
                al.group, al[name], classes=["D-", "D0", "D+"], higher_is="safer", missing="drop"
            )
        )
        for name in ("kfront", "zbentd")
    )
    yield from (kfront.mann_whitney, kfront.trinormal, zbentd.trinormal)


def from_the_back_tests():
    yield from (critical_defaults(0.01, 1000, rho, 0.01) for rho in (0, 0.05, 0.1, 0.15, 0.2))
    for rho in 0, 0.12:
        yield from prudent_bounds(np.array([100, 400, 300]), np.array([0, 2, 1]), 0.9, rho)
    yield hosmer_lemeshow(*map(np.array, HOSMER_LEMESHOW))[1]
    yield from grades_differ_p(np.array([1500, 1920, 2925]), np.array([6, 14, 36]))
    counts = [18, 55, 105, 171, 173, 173, 144, 116, 32, 10, 3]
    gaps = mean_test(Cases(np.arange(-4.0, 7), np.array(counts)), np.arange(-4.0, 7))
    yield from (gaps.mean, *gaps.confidence_interval(0.95))
    yield from -monotonicity(np.vstack((np.arange(1, 142, 10), np.zeros((13, 15))))).z[0, 1:3]
    yield from bandwidths(
        np.array(
            [
                [10, 8, 15, 9, 10],
                [11, 9, 13, 9, 8],
                [0, 10, 10, 11, 10],
                [0, 0, 9, 11, 11],
                [0, 0, 0, 11, 10],
            ]
        )
    )
    simulated, sah = (pd.read_csv(reference(name)) for name in ("calibration_500.csv", "aSAH.csv"))
    line = calibration_line(Cases(simulated.y.to_numpy() == 1), rank(simulated.pd.to_numpy()))
    yield from (line.slope, line.intercept, line.likelihood_ratio)
    wfns = scorelab.tally(sah.outcome, sah.wfns, bad="Poor", higher_is="riskier")
    yield from (partial_auc(wfns, 0, 0.1), partial_auc(wfns, 0.1, 0.2))
    table = np.loadtxt(reference("ecb_gauc_table.csv"), delimiter=",")
    estimated, realised = np.indices(table.shape).reshape(2, -1) / 100
    yield scorelab.generalised_auc(estimated, realised, model="pools", count=table.ravel()).value
    losses = pd.read_csv(reference("meliora_lgd.csv"))
    yield -loss_shortfall(losses.predicted_lgd, losses.realised_lgd, losses.ead)


@pytest.mark.parametrize(
    ("table", "figures"), [(1, from_the_papers), (2, from_other_software), (3, from_the_back_tests)]
)
def test_published_values(table, figures):
    rows = re.findall(
        r"\| ([\d.]+)(\*?) \| ([\d.]+) \|\n", text_of("published-values.md").split("\n## ")[table]
    )
    for (published, differs, ours), value in zip(rows, figures(), strict=True):
        digits = [len(text.partition(".")[2]) for text in (published, ours)]
        assert f"{value:.{digits[1]}f}" == ours
        assert (f"{value:.{digits[0]}f}" != published) == bool(differs)
        assert value == pytest.approx(float(published), abs=0.006)
