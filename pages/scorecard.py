from functools import partial

import streamlit as st

from scorelab.ui import show
from scorelab.ui.card_controls import card_downloads
from scorelab.ui.frame import page
from scorelab.ui.loading import uploader
from scorelab.ui.menu import link
from scorelab.ui.opening import open_scorecard

with page("scorecard") as workspace:
    book = workspace.loaded()
    if workspace.choices.scorecard is None:
        st.write("Score this sample with a saved scorecard, as a challenger or to monitor it.")
        uploader(
            "A scorecard as JSON, from Model selection", "card", partial(open_scorecard, workspace)
        )
    else:
        with st.container(horizontal=True, vertical_alignment="center"):
            if book.card_column and workspace.spec.roles.binary:
                link("roc", "Compare the ROC curves")
            st.button(
                "Remove the scorecard",
                on_click=workspace.change,
                args=["scorecard", None],
                type="tertiary",
            )
        if card := workspace.spec.scorecard:
            section = workspace.section("scorecard")
            show.show(section, partial(card_downloads, workspace, card, section))
        else:
            show.message(" ".join(note for note in book.notes if "scorecard" in note))
