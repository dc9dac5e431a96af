"""The Summary page warns where work would otherwise be lost, or seem to be."""

import pytest
from streamlit.testing.v1 import AppTest

from scorelab.ui import frame
from scorelab.ui.access import ACCESS
from scorelab.ui.menu import script_of
from tests.libraries import desk, extract, file_of
from tests.samples import ROOT


def summary(**parameters):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.query_params.update(parameters)
    return app.run().switch_page(script_of("summary")).run()


def text_of(app):
    assert not app.exception
    return " ".join(each.proto.body for each in app.get("html"))


def labelled(widgets, label):
    return next(each for each in widgets if each.label == label)


@pytest.mark.parametrize(
    ("panel", "box"), [("Recommendations", "What will be done"), ("Overrule a light", "Reason")]
)
def test_filing_asks_about_words_that_were_never_entered(library, monkeypatch, panel, box):
    workspace = desk(library, file_of(extract(2021, 3)))
    workspace.change("pack.model", "SME")
    monkeypatch.setattr(frame, "current_workspace", lambda visitor: workspace)
    app = summary()

    def filing_after_typing(text):
        workspace.opened["panel"] = panel
        labelled(app.run().text_input, box).set_value(text).run()
        workspace.opened["panel"] = "File the review"
        return labelled(app.run().button, "File this review")

    assert not filing_after_typing(" ").disabled
    assert filing_after_typing("Recalibrate").disabled and "Recalibrate" in text_of(app)
    labelled(app.checkbox, "File it all the same").check().run()
    assert not labelled(app.button, "File this review").disabled


@pytest.mark.parametrize("has_library", [True, False])
def test_a_tab_from_before_a_restart_says_where_the_work_is(library, monkeypatch, has_library):
    monkeypatch.setattr(ACCESS, "library", library if has_library else None)
    text = text_of(summary(session="x" * 32))
    assert "This address has no sample any more" in text
    assert ("the address that scorelab printed" in text) == has_library
    assert "This address" not in text_of(summary())
