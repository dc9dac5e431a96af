from scorelab.ui.frame import page
from scorelab.ui.menu import link
from scorelab.ui.number_boxes import percent_slider
from scorelab.ui.show import show

with page("cutoffs") as workspace:

    def controls() -> None:
        percent_slider(workspace, "Rejection rate", "policy.rejection_rate", 1, 99)
        percent_slider(workspace, "Size of the best slice", "best_share", 1, 50)

    if workspace.table is None:
        link("what_if", "Explore cut-offs without data on the What if page")
    show(workspace.section("cutoffs"), controls)
