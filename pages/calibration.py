from scorelab.ui.frame import page
from scorelab.ui.show import show

with page("calibration") as workspace:
    show(workspace.section("calibration"))
