from functools import partial

import streamlit as st

from scorelab.export.documents import FORMATS, document
from scorelab.review.catalogue import reviewed_sample
from scorelab.review.pack import available_sections, build_pack, chosen_sections
from scorelab.review.review_file import save_review
from scorelab.ui.frame import page
from scorelab.ui.loading import review_uploader
from scorelab.ui.menu import TITLES
from scorelab.ui.show import caption
from scorelab.ui.widgets import bound, download, pick_many, setting

with page("pack") as workspace:
    table, settings = workspace.loaded(), workspace.settings

    def pack_as(ending: str) -> bytes:
        now = workspace.settings  # as they are at the click, with the last comment typed
        return document(
            build_pack(table, now, reviewed_sample(table, now), chosen_sections(now)), ending
        )

    def comment_on(name: str, text: str) -> None:
        workspace.change("pack.comments", workspace.settings.pack.comments | {name: text})

    workspace.sample()
    st.write(
        "Each format is written from the same sections as the pages, with your current settings."
    )
    with st.container(horizontal=True):
        for ending, (label, *_) in FORMATS.items():
            download(label, f"pack{ending}", partial(pack_as, ending), primary=True)
        download("Review file", "review.json", lambda: save_review(table, workspace.settings))
    caption(
        "A pack takes a few seconds. The review file holds the settings and comments, and no data."
    )
    for column, label, name in zip(
        st.columns(3), ("Title", "Model name", "Author"), ("title", "model", "author"), strict=True
    ):
        setting(workspace, column.text_input, label, f"pack.{name}")
    setting(workspace, st.text_area, "Overall conclusion", "pack.conclusion")
    chosen = chosen_sections(settings)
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
