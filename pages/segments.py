from scorelab.ui.frame import page
from scorelab.ui.show import show

with page("segments") as workspace:
    show(workspace.section("segments"))
