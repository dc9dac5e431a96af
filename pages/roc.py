import streamlit as st

from scorelab.review.roc import roc_section
from scorelab.ui.frame import page
from scorelab.ui.show import show
from scorelab.ui.widgets import setting

with page("roc") as workspace:
    show(
        roc_section(workspace.sample(), workspace.settings),
        lambda: setting(workspace, st.toggle, "Show the confidence band", "roc_band"),
    )
