from dataclasses import replace
from functools import partial
from typing import cast

import streamlit as st

from scorelab.analyses.discrimination.roc import BINORMAL_FIT
from scorelab.charts.spec import Plot
from scorelab.ui.frame import page
from scorelab.ui.show import show
from scorelab.ui.widgets import bound, setting

VIEWS = "ROC curve", "Gap to the fit", "Probit axes"

with page("roc") as workspace:
    section, view = workspace.section("roc"), workspace.opened.get("roc view") or VIEWS[0]
    (fit,) = (part for part in section.parts if part.title == BINORMAL_FIT)
    charts = dict(zip(VIEWS, [section.chart, *fit.exhibits()], strict=False))

    def controls() -> None:
        keep = partial(workspace.opened.__setitem__, "roc view")
        bound(
            st.segmented_control,
            "View",
            view,
            keep,
            options=VIEWS,
            default=view,
            required=True,
            label_visibility="collapsed",
            disabled=len(charts) == 1,
        )
        if view == VIEWS[0]:
            setting(workspace, st.toggle, "Show the confidence band", "view.roc_band")

    others = [part for part in section.parts if part is not fit]
    show(
        replace(section, chart=cast(Plot, charts.get(view, section.chart)), parts=others), controls
    )
