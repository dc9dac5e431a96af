"""Find the workspace that belongs to this browser tab, also after a refresh."""

from __future__ import annotations

import os
import re
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import streamlit as st

from scorelab.errors import InputError
from scorelab.library.models import model_names
from scorelab.reading.reader import file_bytes
from scorelab.ui.access import ACCESS
from scorelab.ui.files import File
from scorelab.ui.kept_workspaces import Vault, new_token
from scorelab.ui.opening import open_sample
from scorelab.ui.saving import discard, save
from scorelab.ui.server import FILE_VARIABLE
from scorelab.ui.show import FINDING
from scorelab.ui.workspace import Visitor, Workspace

_PARAMETER, _COOKIE = "session", "scorelab_browser"
_TOKEN = re.compile(r"[\w-]{32}", re.ASCII)
_vault = Vault()
_vault.sweep_from_now_on()


def _new_workspace(visitor: Visitor) -> Workspace:
    workspace = Workspace(visitor=visitor)
    if path := os.environ.get(FILE_VARIABLE):
        try:
            open_sample(workspace, File(Path(path).name, file_bytes(path)))
        except InputError as error:
            workspace.inbox.error = str(error)
    elif visitor.library:
        with suppress(InputError):  # the Data page says what is wrong with the library
            workspace.first_page = "models" if model_names(visitor.library) else "data"
    return workspace


def _browser() -> str:
    if "browser" not in st.session_state:
        sent = str(st.context.cookies.get(_COOKIE))
        st.session_state.browser = sent if _TOKEN.fullmatch(sent) else new_token()
    return st.session_state.browser


def _holder(visitor: Visitor) -> str:
    """The next person to sign in on this browser is someone else."""
    return f"{_browser()} {visitor.owner}"


def current_workspace(visitor: Visitor) -> Workspace:
    """The session keeps only the token, so that the vault's limits hold."""
    browser, token = (
        _browser(),
        st.session_state.get("token") or st.query_params.get(_PARAMETER, ""),
    )
    if (workspace := _vault.get(token, _holder(visitor))) is None:
        workspace = _new_workspace(visitor)
        if token and workspace.table is None:
            workspace.inbox.error = (
                "This address has no sample any more: it was forgotten after a long pause, a restart or "
                "to free memory, or it belongs to another browser."
            )
            if ACCESS.needs_key and visitor.library is None:
                workspace.inbox.error += (
                    " Any draft is in the library. Each start has a new key to that, "
                    "so open the address that scorelab printed last."
                )
        token = _vault.put(workspace, _holder(visitor))
    elif visitor.library:  # the key may have come since
        workspace.visitor = visitor
    st.session_state.token = token
    finding = quote(st.query_params.get(FINDING, ""), safe="")
    linked = finding and f"&{FINDING}={finding}"
    # st.query_params would add a step to the browser's history on every page. The last line makes
    # the script differ each time, so that it runs again after a page switch.
    script = f"""<script>document.cookie = "{_COOKIE}={browser}; path=/; SameSite=Strict";
        history.replaceState(history.state, "", "?{_PARAMETER}={token}{linked}");
        // {time.monotonic()}
    </script>"""
    st.sidebar.html(script, unsafe_allow_javascript=True)
    return workspace


def forget(workspace: Workspace) -> None:
    try:
        discard(workspace)
    except InputError as error:
        workspace.inbox.refusal = (
            f"Its draft could not be deleted, so nothing is forgotten. {error}"
        )
        return
    browser, empty = (
        _browser(),
        Workspace(visitor=workspace.visitor, first_page=workspace.first_page),
    )
    _vault.forget(st.session_state.token)
    st.session_state.clear()
    st.session_state.browser = browser
    st.session_state.token = _vault.put(empty, _holder(workspace.visitor))


def close_workspaces(visitor: Visitor) -> None:
    """Those of this browser, in any tab. What their buttons still do reaches no library."""
    for workspace in _vault.take_all(_holder(visitor)):
        save(workspace)
        workspace.visitor = Visitor()
