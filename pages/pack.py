import re
from functools import partial

import streamlit as st

from scorelab.export.documents import FORMATS, document
from scorelab.export.json_text import to_json
from scorelab.report.pack import available_sections, chosen_sections
from scorelab.report.review_file import save_review
from scorelab.report.verdict import period_of
from scorelab.ui.filing import refresh_actions
from scorelab.ui.frame import page
from scorelab.ui.loading import review_uploader, template_uploader
from scorelab.ui.menu import TITLES, go_to
from scorelab.ui.presenting import present_button
from scorelab.ui.show import caption
from scorelab.ui.story_view import confirm_carried_over
from scorelab.ui.widgets import bound, downloads, keep_as_typed, pick_many, setting
from scorelab.ui.workspace import Workspace


def file_stem(workspace: Workspace) -> str:
    """The model and the period, in letters that any file system takes."""
    spec = workspace.spec
    model = spec.pack.model or next((score.column for score in spec.roles.scores), "")
    period = period_of(workspace.sample(), spec)
    return "-".join(re.findall(r"\w+", f"{model[:60]} {period}")) or "pack"


with page("pack", action=present_button) as workspace:
    workspace.sample()  # without one, there is nothing to write
    refresh_actions(workspace)
    spec, chosen = workspace.spec, chosen_sections(workspace.spec)

    def pack_as(ending: str) -> bytes:
        _, template = workspace.templates.get(ending, ("", None))
        return document(workspace.run().pack(chosen), ending, template)

    def comment_on(name: str, text: str) -> None:
        workspace.change("pack.comments", workspace.spec.pack.comments | {name: text})

    st.write("Each format tells the same story as the Summary, with your current settings.")
    stem = file_stem(workspace)
    packs = {
        label: (f"{stem}{ending}", partial(pack_as, ending))
        for ending, (label, *_) in FORMATS.items()
    }
    saved = {
        "Review file": (f"{stem}-review.json", lambda: save_review(workspace.loaded())),
        "Result": (f"{stem}-result.json", lambda: to_json(workspace.run().record(lenient=True))),
    }
    downloads({**packs, **saved})
    if workspace.visitor.library:
        with st.container(horizontal=True, vertical_alignment="center"):
            caption("Once it is filed, the model's next review starts from this one.")
            if st.button("File the review", type="tertiary", icon=":material/arrow_forward:"):
                workspace.opened["panel"] = "File the review"
                go_to("summary")
    else:
        caption(
            "Keep the last two for next year. The review file repeats these settings on a new sample, "
            "and the result is what that review is compared with. Neither holds a row of your data."
        )
    for column, label, name in zip(
        st.columns(3), ("Title", "Model name", "Author"), ("title", "model", "author"), strict=True
    ):
        setting(workspace, column.text_input, label, f"pack.{name}", live=True)
    setting(workspace, st.text_area, "Overall conclusion", "pack.conclusion", height=80)
    confirm_carried_over(workspace)
    pick_many(
        "Sections",
        available_sections(spec),
        chosen,
        partial(workspace.change, "pack.sections"),
        format_func=TITLES.get,
    )
    setting(
        workspace,
        st.checkbox,
        "Add their full evidence to the slides, as an appendix",
        "pack.appendix",
    )
    template_uploader(workspace)
    columns = st.columns(2)
    for at, name in enumerate(chosen):
        comment = spec.pack.comments.get(name, "")
        bound(
            columns[at % 2].text_area,
            f"Comment on {TITLES[name]}",
            comment,
            partial(comment_on, name),
            height=68,
        )
    review_uploader(workspace)
    keep_as_typed()
