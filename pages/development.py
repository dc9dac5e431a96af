import streamlit as st

from scorelab.ui.frame import page
from scorelab.ui.show import caption, show
from scorelab.ui.threshold_controls import initial_figure
from scorelab.ui.widgets import setting

with page("development") as workspace:
    roles = workspace.sample().roles
    with st.expander("Type in figures from the initial validation", expanded=not roles.split):
        caption("They apply to the first score, and take the place of the development sample's.")
        with st.container(horizontal=True):
            initial_figure(workspace, "Initial Gini, in %", "gini", 100)
            initial_figure(workspace, "Initial shape", "shape")
            if roles.grade:
                initial_figure(workspace, "Initial CV of the grades", "variation")
                setting(
                    workspace,
                    st.number_input,
                    "Grades in the scale",
                    "initial.grades",
                    min_value=2,
                    max_value=100,
                    width=240,
                )
    show(workspace.section("development"))
