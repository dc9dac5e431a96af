from functools import partial

import streamlit as st

from scorelab.export.documents import FORMATS, document
from scorelab.report.pack import available_sections, build_pack, chosen_sections
from scorelab.report.review_file import save_review
from scorelab.ui.frame import page
from scorelab.ui.loading import review_uploader
from scorelab.ui.menu import TITLES
from scorelab.ui.show import caption
from scorelab.ui.widgets import bound, downloads, pick_many, setting

with page("pack") as workspace:
    table, settings = workspace.loaded(), workspace.settings

    sample, chosen = workspace.sample(), chosen_sections(settings)

    def pack_as(ending: str) -> bytes:
        return document(build_pack(table, settings, sample, chosen), ending)

    def comment_on(name: str, text: str) -> None:
        workspace.change("pack.comments", workspace.settings.pack.comments | {name: text})

    st.write(
        "Each format is written from the same sections as the pages, with your current settings."
    )
    packs = {
        label: (f"pack{ending}", partial(pack_as, ending))
        for ending, (label, *_) in FORMATS.items()
    }
    downloads({**packs, "Review file": ("review.json", lambda: save_review(table, settings))})
    caption(
        "The review file holds the settings and comments, and no data. Text is kept once you leave its box."
    )
    for column, label, name in zip(
        st.columns(3), ("Title", "Model name", "Author"), ("title", "model", "author"), strict=True
    ):
        setting(workspace, column.text_input, label, f"pack.{name}")
    setting(workspace, st.text_area, "Overall conclusion", "pack.conclusion")
    pick_many(
        "Sections",
        available_sections(settings),
        chosen,
        partial(workspace.change, "pack.sections"),
        format_func=TITLES.get,
    )
    columns = st.columns(2)
    for at, name in enumerate(chosen):
        comment = settings.pack.comments.get(name, "")
        bound(
            columns[at % 2].text_area,
            f"Comment on {TITLES[name]}",
            comment,
            partial(comment_on, name),
            height=80,
        )
    review_uploader(workspace)
