import random

import pytest

from scorelab import InputError, read_table
from scorelab.reading.grades import usual_order
from scorelab.sample.demo import PORTFOLIO, ZENG, demo_file
from scorelab.sample.guesses.columns import suggest_roles
from scorelab.sample.guesses.meanings import settle
from scorelab.spec.roles import Roles


@pytest.mark.parametrize(
    "scale",
    [
        "A B C D E F G",
        "A1 A2 A5 B1 C3 G5",
        "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB B- CCC+ CCC CC C SD D",
        "Aaa Aa1 Aa3 A1 A3 Baa1 Baa3 Ba1 B1 B3 Caa1 Caa3 Ca C",
        "1 2 3 9 10",
        "1+ 1 1- 2+ 2 10 D",
        "R1 R2 R10",
        "1.1 1.9 1.10 2.1",
        "I II IV V IX",
        "AA B CCC/C D",
        "low medium high",
        "L M H",
    ],
)
def test_usual_orders(scale):
    grades = scale.split()
    assert usual_order(random.Random(0).sample(grades, len(grades))) == tuple(grades)


@pytest.mark.parametrize("labels", ["RENT OWN", "M F", "Y N", "gold silver", "A B other"])
def test_labels_that_are_no_scale(labels):
    assert usual_order(labels.split()) is None


@pytest.mark.parametrize(
    ("name", "labels", "bad"),
    [
        ("y", "0 0 1", ("1",)),
        ("y", "1 1 2", ("2",)),
        ("y", "N N Y", ("Y",)),
        ("y", "false false TRUE", ("TRUE",)),
        ("y", "good GOOD Bad bad bad", ("bad",)),
        ("y", "G B B", ("B",)),
        ("y", "non-default default default", ("default",)),
        ("y", "Performing Non-performing", ("Non-performing",)),
        ("default", "1 1 0", ("1",)),
        ("not_fully_paid", "0 0 1", ("1",)),
        ("non_performing", "0 0 1", ("1",)),
        ("y", "Never_defaulted Defaulted", ("Defaulted",)),
        ("y", "Kein_Ausfall Ausfall", ("Ausfall",)),
        ("is_good", "0 0 1", ("0",)),
        ("y", "1 " * 70 + "0 " * 30, ("0",)),
    ],
)
def test_guess_at_the_bad_label(name, labels, bad):
    table = read_table(("x," + name + "".join(f"\n1,{label}" for label in labels.split())).encode())
    roles, guesses = settle(table, Roles(name))
    assert roles.bad == bad
    assert "Guessed that bad is" in guesses[0].text


def test_no_guess_where_nothing_tells():
    with pytest.raises(InputError, match="Say which labels"):
        settle(read_table(b"x,y\n1,red\n2,green\n3,blue\n"), Roles("y"))


@pytest.mark.parametrize("demo", [PORTFOLIO, ZENG], ids=lambda demo: demo.name)
def test_an_upload_of_a_demo_is_recognised_in_full(demo):
    table = read_table(demo_file(demo))
    assert settle(table, suggest_roles(table))[0] == demo.roles


def test_a_grade_table_is_recognised():
    roles = suggest_roles(read_table(b"Grade,PD,Obligors,Defaults\nA,1%,100,0\nB,5%,60,4\n"))
    assert (roles.outcome, roles.obligors) == ("Defaults", "Obligors")
    assert (roles.pd, roles.grade) == ("PD", "Grade")
