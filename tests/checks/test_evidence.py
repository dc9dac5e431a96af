"""Each check that can fail names its chart, and that is the one that its page leads with."""

import pytest

from scorelab.checks.check import CHECKS
from scorelab.checks.findings import worst_first
from scorelab.checks.section import led_by
from scorelab.report.problems import problems_of
from scorelab.report.run import Run
from tests.checks import firing
from tests.checks.test_every_check import FIRES

CHARTS = {
    "discrimination.gini": "ROC curve",
    "discrimination.c_index": "Concordance curves",
    "discrimination.vus": "ROC surface",
    "discrimination.fall": "ROC curve of score, then and now",
    "discrimination.latest": "Gini by year",
    "discrimination.segments": "Gini by segment",
    "discrimination.weak_segments": "Gini by segment",
    "discrimination.challenger": "ROC curve",
    "discrimination.cut_off_challenger": "Bad rate of the approved",
    "discrimination.vus_challenger": "ROC surface",
    "discrimination.overrides": "Overrides",
    "discrimination.rga": "Concordance curves",
    "calibration.portfolio": "Predicted against observed",
    "calibration.latest": "PD against the default rate by year",
    "calibration.best_grades": "Predicted against observed",
    "calibration.grades": "Predicted against observed",
    "calibration.segments": "PD against the default rate by segment",
    "calibration.periods": "PD against the default rate by year",
    "calibration.order": "Predicted against observed",
    "calibration.slope": "Predicted against observed",
    "calibration.zero_pd": "Predicted against observed",
    "stability.psi": "score then and now",
    "stability.psi_others": "input 2 then and now",
    "stability.psi_periods": "PSI by year",
    "stability.cut_off": "score then and now",
    "stability.shape": "ROC curve of score, then and now",
    "stability.concentration": "Grades then and now",
    "stability.trend": "Gini by year",
    "stability.periods": "Gini by year",
    "stability.weak_periods": "Gini by year",
    "stability.migration": "Migration",
    "stability.vintages": "Cumulative default rate by cohort",
    "stability.recalibrated": "pd then and now",
    "losses.mean": "Estimated against realised LGD",
    "losses.money": "Estimated against realised LGD",
    "losses.latest": "LGD by year",
    "losses.pools": "Estimated against realised LGD",
    "losses.segments": "LGD by segment",
    "losses.periods": "LGD by year",
    "losses.gauc": "Defaults by estimated and realised LGD",
    "losses.gauc_fall": "Defaults by estimated and realised LGD",
    "losses.vus": "ROC surface",
    "losses.vus_challenger": "ROC surface",
}


@pytest.fixture(scope="module")
def book_behind():
    """The last book that an input of `firing` makes."""
    made, original, books = [], firing.book_of, {}

    def of(findings_of):
        if findings_of not in books:
            getattr(findings_of, "__wrapped__", findings_of)()
            books[findings_of] = made[-1]
        return books[findings_of]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(firing, "book_of", lambda *a, **k: made.append(original(*a, **k)) or made[-1])
        yield of


@pytest.mark.parametrize("id", CHARTS)
def test_a_problem_lands_on_its_chart_and_has_a_size(book_behind, id):
    pack = Run(book_behind(FIRES[id][0])).pack([])
    found = next(each for each in worst_first(pack.story.findings) if each.id == id)
    on_its_page = led_by(pack.evidence[found.page].section, found).chart
    assert pack.chart_of(found).title == on_its_page.title == CHARTS[id]
    assert any(map(str.isdigit, problems_of([found])[0].text))


def test_the_table_covers_every_check_with_a_cause():
    assert {id for id, check in CHECKS.items() if check.cause} == CHARTS.keys()
