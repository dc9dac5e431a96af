from scorelab.ui.frame import page
from scorelab.ui.show import show

with page("migration") as workspace:
    show(workspace.section("migration"))
