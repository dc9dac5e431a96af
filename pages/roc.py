import streamlit as st

from scorelab.ui.frame import page
from scorelab.ui.show import show
from scorelab.ui.widgets import setting

with page("roc") as workspace:
    show(
        workspace.section("roc"),
        lambda: setting(workspace, st.toggle, "Show the confidence band", "roc_band"),
    )
