import streamlit as st

from scorelab.ui.frame import page
from scorelab.ui.number_boxes import number_box
from scorelab.ui.show import caption, show
from scorelab.ui.widgets import setting

with page("development") as workspace:
    roles = workspace.sample().roles
    # With a development sample the page has an answer, and opens with it.
    answer = st.container() if roles.split else None
    with st.expander("Type in figures from the initial validation", expanded=not roles.split):
        caption("They apply to the first score, and take the place of the development sample's.")
        with st.container(horizontal=True):
            number_box(
                workspace,
                "Initial Gini",
                "initial.gini",
                percent=True,
                limits=(-100, 100),
                usual=(5, 100),
            )
            number_box(workspace, "Initial shape", "initial.shape")
            if roles.grade:
                number_box(workspace, "Initial CV of the grades", "initial.variation")
                setting(
                    workspace,
                    st.number_input,
                    "Grades in the scale",
                    "initial.grades",
                    value=None,
                    min_value=2,
                    max_value=100,
                    width=240,
                )
    with answer or st.container():
        show(workspace.section("development"))
