from functools import partial

import streamlit as st

from scorelab.ui import judgement_controls, story_view
from scorelab.ui.action_controls import recommend
from scorelab.ui.filing import refresh_actions
from scorelab.ui.filing_controls import file_the_review
from scorelab.ui.frame import page
from scorelab.ui.menu_lights import keep_lights
from scorelab.ui.presenting import present_button
from scorelab.ui.threshold_controls import edit_thresholds
from scorelab.ui.widgets import bound

with page("summary", action=present_button) as workspace:
    refresh_actions(workspace)
    story = workspace.run().story
    keep_lights(workspace, story.review)
    story_view.overview(workspace, story)
    panels = {
        "Conclusion": partial(story_view.conclude, workspace, story),
        "Every test": partial(story_view.every_test, story),
        "Overrule a light": partial(judgement_controls.overrule, workspace, story),
        "Recommendations": partial(recommend, workspace, story),
        "Since the last review": partial(story_view.since_last_review, workspace, story),
        "Edit the thresholds, the confidence level and the seed": partial(
            edit_thresholds, workspace
        ),
    }
    if workspace.visitor.library:
        panels["File the review"] = partial(file_the_review, workspace)
    opened = workspace.opened.get("panel")
    keep = partial(workspace.opened.__setitem__, "panel")
    bound(
        st.pills,
        "More",
        opened,
        keep,
        options=list(panels),
        default=opened,
        label_visibility="collapsed",
    )
    if opened:
        panels[opened]()
