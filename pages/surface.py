from functools import partial

import streamlit as st

from scorelab.analyses.three_classes.classes import class_sample
from scorelab.errors import InputError
from scorelab.report.catalogue import section_of
from scorelab.sample.sample import common_rows
from scorelab.spec.view import View
from scorelab.ui.class_controls import ClassControls
from scorelab.ui.frame import page
from scorelab.ui.show import message, show

with page("surface") as workspace:
    controls = ClassControls(workspace)
    # Decided once for each sample, so that the box does not snap shut in mid-choice.
    ready = workspace.opened.setdefault("surface is ready", bool(controls.choice.scores))
    with st.expander("Classes and model", expanded=not ready):
        controls.set_up()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.model_shown()
        controls.standing()
    try:
        sample = common_rows(class_sample(controls.table, controls.spec))
        section = section_of("surface", workspace.loaded(), View(trial_in_front=True))
    except InputError as error:
        message(str(error))
        controls.class_cuts()
    else:
        show(section, partial(controls.cut_offs, sample))
