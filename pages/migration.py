from functools import partial

from scorelab.analyses.stability.migration import years_of
from scorelab.checks.samples import reviewed_sample
from scorelab.ui.frame import page
from scorelab.ui.show import show
from scorelab.ui.widgets import pick_one

with page("migration") as workspace:

    def choose_year() -> None:
        if years := years_of(reviewed_sample(workspace.loaded())):
            change = partial(workspace.change, "view.migration_year")
            year = workspace.view.migration_year
            pick_one("Year of the start", years, year, change, nothing="All, pooled", width=240)

    show(workspace.section("migration"), choose_year)
