from scorelab.ui.frame import page
from scorelab.ui.presenting import present

with page("present") as workspace:
    present(workspace.pack([]))
