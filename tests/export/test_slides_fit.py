"""Nothing is cut, lost, unreadable or off a slide. Text is measured in Helvetica, as wide as Arial."""

import io
import re
from functools import cache
from itertools import combinations
from pathlib import Path

import matplotlib
import pptx
import pytest
from pptx.dml.color import RGBColor

from scorelab.export.documents import document
from scorelab.export.templates import load_template
from tests.export.test_office import assert_inside, saved
from tests.workspaces import wordy_review

pytestmark = pytest.mark.slow
POINT, LINE = 12700, 1.2


@cache
def letter_widths(bold):
    name = f"fonts/pdfcorefonts/Helvetica{'-Bold' * bold}.afm"
    metrics = re.findall(r"C (\d+) ; WX (\d+)", Path(matplotlib.get_data_path(), name).read_text())
    return {chr(int(code)): int(width) / 1000 for code, width in metrics}


def height_of(frame, width):
    """In points, with each paragraph wrapped word by word."""
    total = 0
    for paragraph in filter(lambda each: each.runs, frame.paragraphs):
        lines, used = 1, 0
        for run in paragraph.runs:
            widths, size = letter_widths(bool(run.font.bold)), run.font.size.pt
            for word in run.text.split():
                length = size * sum(widths.get(letter, 0.7) for letter in word)
                if used and used + length > width:
                    lines, used = lines + 1, 0
                used += length + size * widths[" "]
        total += lines * LINE * size + (paragraph.space_before or 0) / POINT
    return total


def contrast(one, other):
    """As WCAG 2 defines it."""

    def luminance(colour):
        linear = (
            c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4
            for c in (each / 255 for each in colour)
        )
        return sum(w * c for w, c in zip((0.2126, 0.7152, 0.0722), linear, strict=True))

    dark, light = sorted(map(luminance, (one, other)))
    return (light + 0.05) / (dark + 0.05)


def dark():
    own = pptx.Presentation()
    own.slide_master.background.fill.solid()
    own.slide_master.background.fill.fore_color.rgb = RGBColor(0x10, 0x20, 0x40)
    (colours,) = own.slide_master.element.xpath("p:clrMap")
    colours.attrib.update({"bg1": "dk1", "tx1": "lt1"})
    return own


@pytest.fixture(scope="module")
def pack():
    return wordy_review().run().pack()


@pytest.fixture(scope="module", params=[None, pptx.Presentation, dark], ids=["own", "4:3", "dark"])
def deck(request, pack):
    template = request.param and load_template(saved(request.param()))
    return pptx.Presentation(io.BytesIO(document(pack, ".pptx", template)))


def text_boxes(deck):
    return [
        s for slide in deck.slides for s in slide.shapes if s.has_text_frame and s.text_frame.text
    ]


def test_all_text_fits_its_box_and_no_two_shapes_meet(deck):
    assert_inside(deck)
    for shape in text_boxes(deck):
        frame = shape.text_frame
        width = (shape.width - frame.margin_left - frame.margin_right) / POINT
        if frame.paragraphs[0].runs:  # a slide's number is a field
            assert height_of(frame, width) <= shape.height / POINT, frame.text
            assert min(run.font.size.pt for each in frame.paragraphs for run in each.runs) >= 7.5
    for slide in deck.slides:
        for one, other in combinations(slide.shapes, 2):
            across = min(s.left + s.width for s in (one, other)) - max(one.left, other.left)
            down = min(s.top + s.height for s in (one, other)) - max(one.top, other.top)
            assert min(across, down) < POINT, slide.shapes.title.text


def test_no_title_is_cut_and_every_word_of_the_validator_is_on_a_slide(deck, pack):
    assert [s.shapes.title.text for s in deck.slides if "…" in s.shapes.title.text] == []
    shown, choice = set(" ".join(s.text_frame.text for s in text_boxes(deck)).split()), pack.choice
    written = [
        *choice.remarks,
        *(each.reason for each in choice.judgements),
        *(each.text for each in choice.recommendations),
    ]
    assert len(written) == 10 and set(" ".join(written).split()) - shown == set()


def test_coloured_text_stands_on_a_ground_of_its_own(deck):
    for shape in (each for each in text_boxes(deck) if not each.is_placeholder):
        for run in (run for each in shape.text_frame.paragraphs for run in each.runs):
            assert contrast(run.font.color.rgb, shape.fill.fore_color.rgb) >= 4.5, run.text
