from functools import partial

from scorelab.review.concordance import concordance_section
from scorelab.review.samples import has_lgd_too, lgd_sample
from scorelab.ui.frame import page
from scorelab.ui.show import show
from scorelab.ui.widgets import pick_one

with page("concordance") as workspace:
    sample, settings = workspace.sample(), workspace.settings
    if has_lgd_too(roles := sample.roles):
        pick_one(
            "Outcome",
            [False, True],
            settings.concordance_of_lgd,
            partial(workspace.change, "concordance_of_lgd"),
            names={False: str(roles.outcome), True: str(roles.lgd_realised)},
            width=320,
        )
        if settings.concordance_of_lgd:
            sample = lgd_sample(sample)
    show(concordance_section(sample, settings))
