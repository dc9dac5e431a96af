import pytest

from scorelab.errors import InputError
from scorelab.ui.menu_lights import unfilled, work_out_lights
from tests.workspaces import workspace_of


def loans(columns):
    rows = (
        {"ID": at, "Date": f"{2020 + at % 3}-06-30", "Grade": "ABC"[at % 7 % 3], "Score": at % 41}
        | {"Default": int(at % 41 < at % 11)}
        for at in range(600)
    )
    return "\n".join(
        [",".join(columns), *(",".join(str(row[name]) for name in columns) for row in rows)]
    )


@pytest.mark.parametrize(
    ("text", "page", "is_set_back"),
    [
        ("Grade,Obligors,Defaults\nA,900,4\nB,700,20\nC,300,40\n", "healing", True),
        (loans(["Score", "Default"]), "healing", False),
        (loans(["Score"]), "concordance", True),
        (loans(["Score", "Default"]), "concordance", False),
        (loans(["ID", "Date", "Grade", "Score", "Default"]), "migration", True),
    ],
    ids=["no numbers", "numbers", "no outcome", "an outcome", "no obligor twice"],
)
def test_a_page_is_set_back_if_it_would_refuse(text, page, is_set_back):
    work_out_lights(workspace := workspace_of(text))
    assert (page in unfilled(workspace)) == is_set_back
    if is_set_back:
        with pytest.raises(InputError):
            workspace.section(page)
    else:
        assert workspace.section(page).chart
