"""With sign-in on: all that a stranger sees, and the way out."""

from __future__ import annotations

import streamlit as st

from scorelab.errors import quoted
from scorelab.ui.access import ACCESS
from scorelab.ui.session import close_workspaces
from scorelab.ui.show import caption, message
from scorelab.ui.sign_in import name_of
from scorelab.ui.workspace import Visitor


def sign_out_button(visitor: Visitor | None) -> None:
    if ACCESS.sign_in is None:
        return
    if visitor:
        caption(f"Signed in as {visitor.name}")
    if st.button("Sign out"):
        if visitor:
            close_workspaces(visitor)
        ACCESS.sign_in.end(st.user.to_dict())
        st.logout()
        st.stop()


def door() -> None:
    st.title("Sign in", anchor=False)
    if ACCESS.sign_in and ACCESS.sign_in.is_current(claims := st.user.to_dict()):
        message(
            f"{quoted(name_of(claims), 120)} is not on this server's list, or that address is not "
            "verified. Ask whoever runs the server.",
            error=True,
        )
        sign_out_button(None)
    else:
        st.write("This server is for its team alone.")
        st.button("Sign in", on_click=st.login, type="primary")
