"""The pack's formats. Each one's libraries load only when it is asked for."""

from __future__ import annotations

import re
from dataclasses import fields, is_dataclass, replace
from importlib import import_module
from typing import Any

from scorelab.report.pack import Pack

# By file ending: its name for users, and the module and function that write it.
FORMATS = {
    ".pdf": ("PDF", "pdf", "to_pdf"),
    ".pptx": ("Slides", "slides", "to_slides"),
    ".html": ("HTML", "html_pack", "to_html"),
    ".xlsx": ("Workbook", "workbook", "to_workbook"),
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def _writable(value: Any) -> Any:
    """Control characters would corrupt the XML inside three of the four formats."""
    if isinstance(value, str):
        return _NOT_IN_XML.sub(" ", value)
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(_writable, value))
    if isinstance(value, dict):
        return {_writable(key): _writable(item) for key, item in value.items()}
    if is_dataclass(value) and not isinstance(value, type) and not callable(value):
        return replace(
            value, **{each.name: _writable(getattr(value, each.name)) for each in fields(value)}
        )
    return value


def document(pack: Pack, ending: str) -> bytes:
    _, module, function = FORMATS[ending]
    return getattr(import_module(f"scorelab.export.{module}"), function)(_writable(pack))
