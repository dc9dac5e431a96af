"""Each check is declared once, and the manual and the reader agree with the declarations."""

import json
import re

from scorelab.checks.analysis import never
from scorelab.checks.check import CHECKS
from scorelab.checks.declared import READERS_NOTES
from scorelab.report.catalogue import ANALYSES
from tests.checks.manual import PAGE, manual
from tests.samples import ROOT

SOURCES = {path: path.read_text(encoding="utf-8") for path in (ROOT / "scorelab").rglob("*.py")}


def test_the_manual_is_made_from_the_declarations():
    assert PAGE.read_text(encoding="utf-8") == manual()


def test_every_released_id_is_declared():
    released = json.loads((ROOT / "tests/stored/interface-3.json").read_text(encoding="utf-8"))
    assert set(released["findings"]) <= CHECKS.keys()


def test_no_id_is_a_literal():
    assert [id for id in CHECKS if any(f'"{id}"' in text for text in SOURCES.values())] == []


def test_every_note_of_the_reader_is_declared():
    kinds = re.findall(r'\bNote\(\s*"(\w+)"', "".join(SOURCES.values()))
    assert set(kinds) == READERS_NOTES.keys()


def test_every_section_that_judges_can_say_that_it_has_no_result():
    judging = (each for each in ANALYSES.values() if each.judges is not never)
    assert {f"{each.theme}.no_{each.name}" for each in judging} <= CHECKS.keys()


def test_no_analysis_asks_how_its_table_was_made():
    above = "analyses", "checks", "models", "report", "export", "ui"
    asking = (p for p, text in SOURCES.items() if re.search(r"table\.(groups|layout)\b", text))
    assert [path for path in asking if path.relative_to(ROOT).parts[1] in above] == []
