from functools import partial

from scorelab.checks.samples import has_lgd_too
from scorelab.errors import InputError
from scorelab.ui.frame import page
from scorelab.ui.show import show
from scorelab.ui.widgets import pick_one

with page("concordance") as workspace:

    def choose_outcome() -> None:
        if has_lgd_too(roles := workspace.spec.roles):
            pick_one(
                "Outcome",
                [False, True],
                workspace.view.concordance_of_lgd,
                partial(workspace.change, "view.concordance_of_lgd"),
                names={False: str(roles.outcome), True: str(roles.lgd_realised)},
                width=320,
            )

    try:
        section = workspace.section("concordance")
    except InputError:
        choose_outcome()  # the other one may have a result
        raise
    show(section, choose_outcome)
