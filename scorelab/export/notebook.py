"""A pack's summary and main charts for a notebook. The charts are pictures, so no script runs."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from html import escape

from scorelab.charts import theme
from scorelab.charts.spec import Plot
from scorelab.charts.static_figure import picture
from scorelab.export import html_parts, html_story
from scorelab.export.html_parts import tag
from scorelab.report.pack import Pack

_PICTURE_INCHES, _PICTURE_POINTS = (4.6, 3.8), 9
# A notebook may be dark, but the badges and pictures are made for white.
_FRAME = f"background:#fff;color:{theme.INK};padding:1rem;max-width:64rem;font-size:14px"
_ABREAST = "display:grid;grid-template-columns:repeat(auto-fill,minmax(19rem,1fr));gap:1rem;margin-top:1rem"


def _picture(section: str, plot: Plot) -> str:
    content = b64encode(picture(plot, "svg", _PICTURE_INCHES, _PICTURE_POINTS)).decode()
    image = f'<img style="width:100%" alt="{escape(plot.title)}" src="data:image/svg+xml;base64,{content}">'
    title = tag("p", f"{section}: {plot.title}", "title")
    return f"<div>{title}{image}{tag('p', plot.caption, 'caption')}</div>"


def to_notebook(pack: Pack, guesses: Sequence[str]) -> str:
    sections = [chapter.section for chapter in pack.chapters]
    pictures = "".join(_picture(each.title, each.chart) for each in sections if each.chart)
    said = "".join(tag("p", guess, "caption") for guess in guesses)
    overview = html_parts.answer(pack.summary) + html_parts.findings(pack.summary.findings)
    summary = html_story.whole(pack.story) if pack.story else overview
    # The classes tell MathJax to leave users' dollar signs alone.
    return (
        f'<style>{html_parts.STYLE}</style><div class="tex2jax_ignore mathjax_ignore" style="{_FRAME}">'
        f"{summary}{said}"
        f'<div style="{_ABREAST}">{pictures}</div></div>'
    )
