from functools import partial

import streamlit as st

from scorelab.ui.frame import page
from scorelab.ui.number_boxes import number_box
from scorelab.ui.show import show
from scorelab.ui.widgets import pick_one

KINDS = {"pools": "Pools", "continuous": "Continuous"}

with page("lgd") as workspace:

    def controls() -> None:
        with st.container(horizontal=True):
            number_box(
                workspace,
                "Initial generalised AUC, if known",
                "initial.gauc",
                limits=(0, 1),
                usual=(0.2, 1),
                width=220,
            )
            kind, change = workspace.spec.lgd_model, partial(workspace.change, "lgd_model")
            pick_one(
                "Kind of model", list(KINDS), kind, change, nothing="Guess", names=KINDS, width=150
            )

    show(workspace.section("lgd"), controls)
