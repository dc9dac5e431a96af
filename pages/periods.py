from functools import partial

from scorelab.errors import InputError
from scorelab.sample.periods import MONTHS
from scorelab.ui.frame import page
from scorelab.ui.show import show
from scorelab.ui.widgets import pick_one

with page("periods") as workspace:

    def choose_period() -> None:
        if workspace.spec.roles.date:
            names, change = (
                {unit: unit.title() for unit in MONTHS},
                partial(workspace.change, "period"),
            )
            pick_one("Period", list(MONTHS), workspace.spec.period, change, names=names, width=240)

    try:
        section = workspace.section("periods")
    except InputError:
        choose_period()  # another may have a result
        raise
    show(section, choose_period)
