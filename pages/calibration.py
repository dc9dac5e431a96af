import streamlit as st

from scorelab.ui.frame import page
from scorelab.ui.number_boxes import number_box
from scorelab.ui.show import show
from scorelab.ui.widgets import setting

with page("calibration") as workspace:

    def controls() -> None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            about = "Allows for years in which all obligors do badly. Empty takes defaults as independent."
            number_box(
                workspace,
                "Asset correlation",
                "policy.correlation",
                percent=True,
                limits=(0, 99),
                usual=(1, 60),
                help=about,
                width=190,
            )
            setting(workspace, st.toggle, "Log axis", "view.log_axis")

    show(workspace.section("calibration"), controls)
