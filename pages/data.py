import streamlit as st

from scorelab.analyses.data.quality import data_section
from scorelab.errors import InputError
from scorelab.review.feeds import reading_findings
from scorelab.review.levels import note
from scorelab.ui import loading, show
from scorelab.ui.frame import page
from scorelab.ui.menu import link
from scorelab.ui.reading_controls import reading_options
from scorelab.ui.role_controls import choose_roles

with page("data") as workspace:
    if (table := workspace.table) is None:
        st.write("Load a scored sample to learn how good the model really is.")
    else:
        with st.container():
            try:
                section = data_section(workspace.sample(), every_column=True)
            except InputError as error:
                show.message(str(error))
                notes = reading_findings(table)
            else:
                show.answer(section)
                notes = list(section.findings)
                if not workspace.sample().roles.scores:
                    show.message("Choose a score below to review it, or go on to the factors.")
                elif workspace.sample().binary:
                    link("roc", "See the ROC curve")
                else:
                    link("concordance", "See the concordance curve")
        choose_roles(workspace, table)
        with st.container():
            show.findings([*notes, *(note("data.guess", guess) for guess in workspace.guesses)])
    loading.choose_file(workspace)
    loading.review_uploader(workspace)
    reading_options(workspace)
    if table is not None:
        loading.preview(table)
