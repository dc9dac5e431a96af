"""Find the workspace that belongs to this browser tab."""

from __future__ import annotations

import os
from pathlib import Path

import streamlit as st

from scorelab.data.reader import file_bytes
from scorelab.errors import InputError
from scorelab.ui.server import FILE_VARIABLE
from scorelab.ui.workspace import File, Workspace


def _new_workspace() -> Workspace:
    workspace = Workspace()
    if path := os.environ.get(FILE_VARIABLE):
        try:
            workspace.open(File(Path(path).name, file_bytes(path)))
        except InputError as error:
            workspace.error = str(error)
    return workspace


def current_workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state.workspace = _new_workspace()
    return st.session_state.workspace
