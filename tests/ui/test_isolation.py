"""The files beside a sample are one user's, and are known by their content and not by their names."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from pytest import approx

import scorelab
from scorelab.library.drafts import drafts_of
from scorelab.spec.roles import Roles, Score
from scorelab.ui.files import File
from scorelab.ui.filing import file_work
from scorelab.ui.opening import (
    open_appended,
    open_defaults,
    open_master_scale,
    open_sample,
    open_scorecard,
    remove_appended,
)
from scorelab.ui.saving import carry_on, save
from tests.extracts import SCALE, loans, split_off_list
from tests.libraries import desk, file_of

pytestmark = pytest.mark.slow
LOANS = loans(rows=1500).drop(columns="pd").assign(id=lambda rows: "SECRET-" + rows.id.astype(str))
SCORES, DEFAULTS = split_off_list(LOANS)
CARDS = {
    user: scorelab.Scorecard(base_score=100 * user).fit(
        LOANS[["score"]], LOANS.default_date.notna()
    )
    for user in (1, 2, 3)
}


def with_the_sample(library=None, owner=""):
    roles = Roles(scores=(Score("score", "safer"),), id="id", date="date", as_of="2025-12-31")
    open_sample(workspace := desk(library, owner=owner), file_of(SCORES[:1000]), roles=roles)
    return workspace


def with_further_files(workspace, user):
    """Each user's have the same names, and another content."""
    open_appended(workspace, file_of(SCORES[1000 : 1000 + 100 * user], "more.csv"))
    open_defaults(workspace, file_of(DEFAULTS[::user], "defaults.csv"))
    open_master_scale(workspace, file_of(SCALE.assign(PD=SCALE.PD * user), "scale.csv"))
    open_scorecard(workspace, File("card.json", CARDS[user].to_json().encode()))
    return workspace


def seen(workspace):
    figures, rows = workspace.run().story.review.figures, workspace.table.frame
    return figures.cases, figures.default_rate, figures.pd, rows[workspace.book.card_column].mean()


def expected(user):
    rows = LOANS[: 1000 + 100 * user]
    is_bad = rows.id.isin(DEFAULTS.id[::user]) & (
        rows.default_date <= rows.date + pd.DateOffset(years=1)
    )
    pds = pd.cut(rows.score, [0, 550, 600, 650, 999], right=False, labels=SCALE.PD[::-1].tolist())
    points = CARDS[user].points(rows).mean()
    return approx((len(rows), is_bad.mean(), user * pds.astype(float).mean(), points))


def test_three_users_at_once_see_their_own_figures():
    with ThreadPoolExecutor(3) as pool:
        figures = pool.map(lambda user: seen(with_further_files(with_the_sample(), user)), CARDS)
        assert list(figures) == list(map(expected, CARDS))


def test_other_files_of_the_same_names_leave_no_stale_figure():
    workspace = with_the_sample()
    for user in 1, 2:
        assert seen(with_further_files(workspace, user)) == expected(user)
        remove_appended(workspace, workspace.files.appended[0])


@pytest.mark.parametrize("keeps_sample", [False, True])
def test_they_reach_the_disk_only_if_the_user_keeps_the_sample(library, keeps_sample):
    workspace = with_further_files(with_the_sample(library), 1)
    workspace.keeps_sample = keeps_sample
    workspace.change("pack.model", "SME")
    save(workspace)
    assert (b"SECRET" in library.path.read_bytes()) == keeps_sample
    file_work(workspace)
    assert b"SECRET" not in library.path.read_bytes()


def test_a_kept_draft_gives_its_files_to_its_author_alone(library):
    workspace = with_further_files(with_the_sample(library, "first"), 2)
    workspace.keeps_sample = True
    save(workspace)
    (draft,) = drafts_of(library, "first")
    for each in (other := desk(library, owner="second")), (author := desk(library, owner="first")):
        carry_on(each, draft.revision.id)
    assert other.files is None and other.inbox.awaited is None
    assert seen(author) == expected(2)
