from dataclasses import replace
from functools import partial

import streamlit as st

from scorelab.analyses.factors.long_list import lines_of
from scorelab.analyses.factors.long_list_tables import LONG_LIST
from scorelab.analyses.factors.screening import OPENED
from scorelab.analyses.factors.short_list import LONGEST_SHORT_LIST, SHORT_LIST, short_list
from scorelab.checks.section import Grid, Part
from scorelab.export.row_files import grid_csv
from scorelab.ui import show
from scorelab.ui.frame import page
from scorelab.ui.menu import go_to
from scorelab.ui.widgets import downloads, pick_many, pick_one

with page("screening") as workspace:
    sample, spec = workspace.sample(), workspace.spec
    section, lines = workspace.section("screening"), lines_of(sample, spec)
    parts = {part.title: part for part in section.parts}
    open_factor = partial(workspace.change, "view.opened_factor")
    change_list = partial(workspace.change, "short_list")
    (long,), (short, *overlap) = (parts.pop(title).exhibits() for title in (LONG_LIST, SHORT_LIST))
    assert isinstance(long, Grid) and isinstance(short, Grid)
    show.answer(section)
    left, right = st.columns([3, 2], gap="large")
    with left:
        show.exhibits([short], "short list")
    with right:
        chosen = list(short_list(sample, spec))
        most = LONGEST_SHORT_LIST
        pick_many("Edit the short list", list(lines), chosen, change_list, max_selections=most)
        with st.container(horizontal=True, vertical_alignment="center"):
            if spec.short_list is not None:
                st.button("Back to the suggestion", on_click=change_list, args=[None])
            if sample.binary and st.button("Build a scorecard from it", disabled=not chosen):
                if spec.selection:
                    workspace.change(
                        "selection", replace(spec.selection, factors=tuple(chosen), predictors=None)
                    )
                go_to("model_selection")
        lists = {grid.title: grid for grid in (short, long)}
        downloads(
            {name: (f"{name.lower()}.csv", partial(grid_csv, grid)) for name, grid in lists.items()}
        )
        show.mendable_findings(workspace, [f for f in section.findings if f.remedies], "leak")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        opened_name = workspace.view.opened_factor
        pick_one("Open a factor", list(lines), opened_name, open_factor, nothing="None", width=280)
        only_healed = sample.binary and st.toggle("Only those that need healing")
        show.caption("Click a heading to sort, and a row to open that factor.")
    rows = [
        row for row in long.rows if getattr(lines[str(row[0])], "fold", None) or not only_healed
    ]
    with st.container():  # always there, so that the list below it keeps its order
        if (opened := parts.pop(OPENED, None)) and (name := opened_name):
            with st.container(border=True):
                with st.container(horizontal=True, vertical_alignment="center"):
                    show.heading(name)
                    if sample.binary and lines[name].higher_is and st.button("Heal this factor"):
                        workspace.change("view.healed_factor", name)
                        go_to("healing")
                    st.button("Close", on_click=open_factor, args=[None], type="tertiary")
                show.exhibits(opened.exhibits(), "factor")
    show.long_list(replace(long, rows=rows), f"long list {only_healed}", open_factor)
    others = [*([Part("Overlap", lambda: overlap)] if overlap else ()), *parts.values()]
    show.body(
        replace(section, findings=[f for f in section.findings if not f.remedies], parts=others)
    )
