"""What this server offers, and to whom."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path

import streamlit as st

from scorelab.library.database import Library, library_path
from scorelab.ui.library_key import Keys
from scorelab.ui.sign_in import SignIn, name_of, owner_of, read_sign_in
from scorelab.ui.workspace import Visitor

NO_LIBRARY_VARIABLE, SIGN_IN_VARIABLE = "SCORELAB_NO_LIBRARY", "SCORELAB_SIGN_IN"
# A page must not hang on a library that another program holds.
_PATIENCE_SECONDS = 5


@dataclass
class Access:
    """Until a server has set it up, everyone works in memory."""

    library: Library | None = None
    sign_in: SignIn | None = None
    keys: Keys = field(default_factory=Keys)

    def set_up(self) -> None:
        is_off, settings = (
            os.environ.get(each) for each in (NO_LIBRARY_VARIABLE, SIGN_IN_VARIABLE)
        )
        self.library = None if is_off else Library(library_path(), _PATIENCE_SECONDS)
        self.sign_in = read_sign_in(Path(settings)) if settings else None

    @property
    def needs_key(self) -> bool:
        return self.library is not None and self.sign_in is None

    def visitor(self) -> Visitor | None:
        """None for someone who may see nothing."""
        if self.sign_in is None:
            return Visitor(self.library if self.keys.are_held(st.context.cookies) else None)
        claims = st.user.to_dict()
        if self.sign_in.is_current(claims) and self.sign_in.admits(claims):
            return Visitor(self.library, owner_of(claims), name_of(claims))
        return None


ACCESS = Access()
