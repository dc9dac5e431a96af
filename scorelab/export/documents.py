"""The pack's formats. Each one's libraries load only when it is asked for."""

from __future__ import annotations

import re
from dataclasses import fields, is_dataclass, replace
from functools import partial
from importlib import import_module
from typing import Any

from scorelab.export.templates import Template
from scorelab.report.pack import Pack

# By file ending: its name for users, and the module and function that write it.
FORMATS = {
    ".pdf": ("PDF", "pdf", "to_pdf"),
    ".docx": ("Word", "word", "to_word"),
    ".pptx": ("Slides", "slides", "to_slides"),
    ".html": ("HTML", "html_pack", "to_html"),
    ".xlsx": ("Workbook", "workbook", "to_workbook"),
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def writable(value: Any, done: dict[int, Any] | None = None) -> Any:
    """Control characters would corrupt the XML inside most of the formats. What was shared stays so."""
    done = {} if done is None else done
    again = partial(writable, done=done)
    if isinstance(value, str):
        return _NOT_IN_XML.sub(" ", value) if _NOT_IN_XML.search(value) else value
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(again, value))
    if isinstance(value, dict):
        return {again(key): again(item) for key, item in value.items()}
    if is_dataclass(value) and not isinstance(value, type) and not callable(value):
        if id(value) not in done:
            done[id(value)] = replace(
                value, **{each.name: again(getattr(value, each.name)) for each in fields(value)}
            )
        return done[id(value)]
    return value


def document(pack: Pack, ending: str, template: Template | None = None) -> bytes:
    """A template for another format is not used."""
    _, module, function = FORMATS[ending]
    write = getattr(import_module(f"scorelab.export.{module}"), function)
    own = [template.content] if template and template.ending == ending else []
    return write(writable(pack), *own)
