"""A filed review of a raw extract, in which every name that a user gives looks like code or markup."""

import numpy as np
import pandas as pd

import scorelab
from scorelab.spec.recipe import Definition, Recipe
from scorelab.spec.roles import Roles, Score
from scorelab.ui.files import File
from scorelab.ui.filing import file_work
from scorelab.ui.opening import open_appended, open_master_scale, open_sample, open_scorecard
from tests.extracts import SCALE, panel
from tests.libraries import desk, file_of, recommend
from tests.samples import HOSTILE

FORMULA, SCRIPT, TYPST, STARS, _, MARKDOWN, LINK, ARRAY, _ = HOSTILE
GRADES = [FORMULA, SCRIPT, MARKDOWN, LINK]
MODEL = f"{STARS} {MARKDOWN}"


def hostile_review(library):
    rows = panel(obligors=400)
    is_late = (rows.dpd >= 90).groupby(rows.id).transform("any")
    frame = pd.DataFrame(
        {
            STARS: rows.id,
            ARRAY: rows.date,
            LINK: rows.score,
            MARKDOWN: np.where(rows.dpd >= 90, SCRIPT, STARS),
            FORMULA: np.where(is_late & (rows.score % 3 > 0), LINK, FORMULA),
            SCRIPT: np.resize([TYPST, MARKDOWN, STARS], len(rows)),
        }
    )
    roles = Roles(id=STARS, date=ARRAY, scores=(Score(LINK, "safer"),))
    definition = Definition(status=MARKDOWN, default_when=(SCRIPT,), snapshots="quarter")
    recipe = Recipe(definition, exclude=(f"{SCRIPT}={MARKDOWN} # {TYPST} {LINK}",))
    workspace = desk(library)
    open_sample(workspace, file_of(frame[:-500], f"{STARS}.csv"), roles=roles, recipe=recipe)
    open_appended(workspace, file_of(frame[-500:], f"{MARKDOWN}.csv"))
    open_master_scale(workspace, file_of(SCALE.assign(Grade=GRADES), f"{LINK}.csv"))
    card = scorelab.Scorecard().fit(frame[[FORMULA]], is_late)
    open_scorecard(workspace, File(f"{STARS}.json", card.to_json().encode()))
    assert workspace.inbox.refusal is None
    workspace.change("pack.model", MODEL)
    workspace.change("pack.conclusion", " ".join(HOSTILE[:-1]))
    recommend(workspace, f"{FORMULA} {LINK} {MARKDOWN}")
    file_work(workspace)
    return workspace
