from dataclasses import replace
from functools import partial

import streamlit as st

from scorelab.analyses.factors.screening import (
    LONGEST_SHORT_LIST,
    screened,
    short_list,
)
from scorelab.review.section import Grid
from scorelab.review.settings import HealingChoice
from scorelab.ui import show
from scorelab.ui.frame import page
from scorelab.ui.menu import go_to
from scorelab.ui.widgets import pick_many

with page("screening") as workspace:
    sample, settings = workspace.sample(fitted=False), workspace.settings
    section, factors = workspace.section("screening"), screened(sample, settings)
    show.answer(section)
    (grid,) = section.parts[0].exhibits()
    with st.container(horizontal=True, vertical_alignment="center"):
        only_healed = st.toggle("Only those that need healing")
        show.caption("Click a heading to sort. Tick a row to open that factor's healing.")
    if isinstance(grid, Grid):
        grid = replace(
            grid, rows=[row for row in grid.rows if factors[str(row[0])].fold or not only_healed]
        )
    if (
        isinstance(grid, Grid)
        and (row := show.long_list(grid, f"long list {only_healed}")) is not None
    ):
        if factors[name := str(grid.rows[row][0])].higher_is:
            workspace.change("healing", HealingChoice(name))
            go_to("healing")
        show.message(f"{name} has categories, so it is coded by WoE and has no healing.")

    def choose_short_list() -> None:
        change = partial(workspace.change, "short_list")
        pick_many(
            "Short list",
            list(factors),
            short_list(sample, settings),
            change,
            max_selections=LONGEST_SHORT_LIST,
        )

    show.body(replace(section, parts=section.parts[1:]), choose_short_list)
