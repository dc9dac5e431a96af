import streamlit as st

from scorelab.report.summary import summary_section
from scorelab.ui import show
from scorelab.ui.frame import page
from scorelab.ui.threshold_controls import edit_thresholds

BESIDE_THE_CHART = 8

with page("summary") as workspace:
    section = summary_section(workspace.sample(fitted=False).table, workspace.settings)
    show.answer(section)
    beside = st.container()
    if section.chart:
        left, beside = st.columns([4, 5], gap="medium")
        with left:
            show.chart(section.chart, "summary")
    with beside:
        show.linked_findings(section.findings[:BESIDE_THE_CHART])
    show.linked_findings(section.findings[BESIDE_THE_CHART:])
    edit_thresholds(workspace)
