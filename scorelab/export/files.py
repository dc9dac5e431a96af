"""Write a file whole or not at all."""

from __future__ import annotations

import secrets
from pathlib import Path

from scorelab.errors import InputError, quoted


def write_whole(path: Path, content: bytes) -> None:
    draft = path.parent / f".{secrets.token_hex(8)}.part"
    try:
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{quoted(path, 200)} cannot be written: {error.strerror}.") from error
