"""Seeded damage to files and to stored records."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from scorelab import InputError

PIECES = [
    *",;\t| \"'\n\r.-+%()e019\0\x1a",
    "sep=",
    "NA",
    "Total",
    "inf",
    "1e999",
    "9" * 25,
    "2024-01-31",
    "1/2/03",
    "ż",
    "\ufeff",
    "bad",
    "\n\n",
    "１",
    "²",
]
TOKENS = st.sampled_from(
    [piece.encode() for piece in PIECES] + [b"\xff\xfe", b"\xe9", b"\x1f\x8b", b"PK\x03\x04"]
)


def damaged(data, content, pieces):
    for _ in range(data.draw(st.integers(1, 5))):
        at = data.draw(st.integers(0, len(content)))
        content = content[:at] + data.draw(pieces) + content[at + data.draw(st.integers(0, 6)) :]
    return content


def places(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(value, dict | list):
            yield from places(value)


VALUES = st.sampled_from(
    [
        None,
        True,
        0,
        -1,
        1,
        2,
        0.5,
        1e308,
        -1e308,
        1e-320,
        10**30,
        "",
        "PD",
        "Grade",
        "psi",
        "amount",
        "grouped",
        "classes",
        [],
        ["PD"],
        [[]],
        {},
    ]
)


def changed(data, record, part=None):
    node, key = data.draw(st.sampled_from(list(places(part or record))))
    if data.draw(st.integers(0, 5)):
        node[key] = data.draw(VALUES)
    else:
        del node[key]
    return json.dumps(record)


def fuzz(attempt, examples):
    """`attempt` draws an input and uses it. It may be refused, but not every time."""
    used = []

    @settings(max_examples=examples)
    @given(st.data())
    def run(data):
        try:
            attempt(data)
        except InputError as error:
            assert 20 < len(str(error)) < 1300
            used.append(False)
        else:
            used.append(True)

    run()
    assert sum(used) >= len(used) / 20, "nearly every input was refused"
