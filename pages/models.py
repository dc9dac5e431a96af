from scorelab.ui import draft_controls, show
from scorelab.ui.frame import page
from scorelab.ui.menu import go_to
from scorelab.ui.models_view import models_page

with page("models") as workspace:
    if workspace.visitor.library is None:
        show.message(draft_controls.what_is_kept(workspace))
    else:
        if workspace.opened.pop(draft_controls.CARRYING_ON, False):
            go_to("data" if workspace.inbox.awaited else "summary")
        models_page(workspace)
        show.caption(draft_controls.what_is_kept(workspace))
