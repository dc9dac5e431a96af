"""Workspaces outlive a browser refresh here: in memory only, and bounded in size and age."""

from __future__ import annotations

import secrets
import time
from dataclasses import dataclass
from threading import Lock, Thread

from scorelab.ui.workspace import Workspace

IDLE_SECONDS = 8 * 3600
MOST_WORKSPACES = 64
MOST_BYTES = 4 * 2**30
_SWEEP_SECONDS = 300


def new_token() -> str:
    return secrets.token_urlsafe(24)


@dataclass
class _Entry:
    workspace: Workspace
    browser: str
    last_used: float


class Vault:
    """A workspace opens only to its token, which is in the address, and its browser's cookie.

    So a link that is pasted to a colleague carries no data with it.
    """

    def __init__(self) -> None:
        self._entries: dict[str, _Entry] = {}
        self._lock = Lock()

    def put(self, workspace: Workspace, browser: str) -> str:
        with self._lock:
            self._entries[token := new_token()] = _Entry(workspace, browser, time.time())
        return token

    def get(self, token: str, browser: str) -> Workspace | None:
        self.sweep(spare=token)
        with self._lock:
            entry = self._entries.get(token)
            if entry is None or not secrets.compare_digest(
                entry.browser.encode(), browser.encode()
            ):
                return None
            entry.last_used = time.time()
            return entry.workspace

    def forget(self, token: str) -> None:
        with self._lock:
            self._entries.pop(token, None)

    def take_all(self, browser: str) -> list[Workspace]:
        with self._lock:
            own = [token for token, entry in self._entries.items() if entry.browser == browser]
            return [self._entries.pop(token).workspace for token in own]

    def sweep(self, spare: str | None = None) -> None:
        """Drop what is too old; then, while over a limit, the empty and the least recently used."""
        with self._lock:
            oldest = time.time() - IDLE_SECONDS
            entries = self._entries = {
                t: e for t, e in self._entries.items() if e.last_used > oldest
            }
            sizes = {token: entry.workspace.size for token, entry in entries.items()}
            for token in sorted(
                entries.keys() - {spare}, key=lambda t: (sizes[t] > 0, entries[t].last_used)
            ):
                if len(entries) > MOST_WORKSPACES or (
                    sizes[token] and sum(sizes.values()) > MOST_BYTES
                ):
                    del entries[token], sizes[token]

    def sweep_from_now_on(self) -> None:
        """Old samples must go even if nobody comes back."""

        def patrol() -> None:
            while True:
                time.sleep(_SWEEP_SECONDS)
                self.sweep()

        Thread(target=patrol, daemon=True).start()
