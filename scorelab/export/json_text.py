"""Strict JSON: whatever is undefined or infinite is null."""

from __future__ import annotations

import json
from typing import Any

from scorelab.stored import plain


def to_json(record: dict[str, Any]) -> str:
    return json.dumps(plain(record), indent=2, allow_nan=False) + "\n"
