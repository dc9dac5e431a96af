import streamlit as st

from scorelab.analyses.discrimination.what_if import what_if_section
from scorelab.ui.frame import page
from scorelab.ui.number_boxes import percent_slider
from scorelab.ui.show import show
from scorelab.ui.widgets import setting

with page("what_if") as workspace:

    def controls() -> None:
        models, policy = st.columns(2, gap="medium")
        with models:
            percent_slider(workspace, "Gini", "what_if.gini", 5, 95)
            shapes = {"min_value": 0.4, "max_value": 2.5, "step": 0.01}
            setting(workspace, st.slider, "Shape of Model I", "what_if.first_shape", **shapes)
            setting(workspace, st.slider, "Shape of Model II", "what_if.second_shape", **shapes)
        with policy:
            percent_slider(workspace, "Bad rate", "what_if.bad_rate", 0.1, 50, 0.1)
            percent_slider(workspace, "Rejection rate", "what_if.rejection_rate", 1, 90)
            percent_slider(workspace, "Target fall in the bad rate", "what_if.target_fall", 5, 95)

    show(what_if_section(workspace.spec.what_if), controls)
