from functools import partial

from scorelab.ui.frame import page
from scorelab.ui.show import show
from scorelab.ui.threshold_controls import initial_figure

with page("lgd") as workspace:
    show(
        workspace.section("lgd"),
        partial(initial_figure, workspace, "Initial generalised AUC, if known", "gauc"),
    )
