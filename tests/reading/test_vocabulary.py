"""Words are found whole among letters, and anywhere among Chinese signs."""

import subprocess
import sys

import pytest

from scorelab.reading.vocabulary import Words


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("BAD", "BAD"),
        ("is_bad2", "bad"),
        ("badge", None),
        ("żbad", None),
        ("客户bad标志", "bad"),
        ("客户badge", None),
        ("是否违约了", "违约"),
        ("x违约y", "违约"),
    ],
)
def test_a_word_ends_at_a_letter_but_not_at_a_chinese_sign(text, found):
    match = Words("bad|违约").search(text)
    assert (match and match[0]) == found


def test_loading_the_vocabulary_compiles_none_of_its_words():
    """All of them together take longer than importing pandas."""
    script = """
from scorelab.reading import vocabulary
words = [each for each in vars(vocabulary).values() if isinstance(each, vocabulary.Words)]
assert words and all(list(vars(each)) == ["pattern"] for each in words)"""
    subprocess.run([sys.executable, "-c", script], check=True)
