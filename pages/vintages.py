from scorelab.ui.frame import page
from scorelab.ui.show import show

with page("vintages") as workspace:
    show(workspace.section("vintages"))
