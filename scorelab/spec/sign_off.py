"""What the validator adds to the computed review: judgements, recommendations and comments."""

from __future__ import annotations

import datetime
import hashlib
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from scorelab.declared import OUTPUT, declared
from scorelab.errors import InputError

Colour = Literal["red", "amber", "green"]
VERDICT = "verdict"


def _need(text: str, message: str) -> None:
    if not any(each.isprintable() and not each.isspace() for each in text):
        raise InputError(message)


@dataclass(frozen=True)
class Judgement:
    """`target` is "verdict", a theme, or a finding's id.

    `file` names the file that it was made on, and `sample` that file with its filter, outcome and score.
    """

    target: str
    subject: str | None
    level: Colour
    reason: str
    # The light that it overruled.
    computed: Colour | None
    sample: str
    # The problems under that light when it was judged, each with its figure. None covers any.
    covers: tuple[str, ...] | None = None
    file: str = ""
    # Who made it, where that is known.
    by: str = ""

    def __post_init__(self) -> None:
        _need(self.reason, "Give a reason for overruling the light.")


def signed(reason: str, by: str) -> str:
    return f"{reason} ({by})" if by else reason


@dataclass(frozen=True)
class Recommendation:
    text: str
    owner: str
    due: datetime.date
    sample: str
    file: str = ""
    # Set by the first edit, so that it stays the same action.
    id: str = ""
    closed: datetime.date | None = None
    note: str = ""
    # The time of the last edit, in UTC.
    edited: str = ""
    # The key of the finding that it answers, if any.
    problem: str = ""

    def __post_init__(self) -> None:
        _need(self.text, "Say what is to be done.")
        _need(self.owner, "Name the recommendation's owner.")
        if self.closed:
            _need(self.note, "Say in a note how it was closed.")

    @property
    def key(self) -> str:
        return (
            self.id
            or hashlib.sha256(ascii((self.text, self.owner, str(self.due))).encode()).hexdigest()[
                :16
            ]
        )

    @property
    def is_overdue(self) -> bool:
        return self.closed is None and self.due < datetime.date.today()

    def with_edit(self, **changes: Any) -> Recommendation:
        now = datetime.datetime.now(datetime.UTC).isoformat(timespec="microseconds")
        return replace(self, **changes, id=self.key, edited=max(now, f"{self.edited}+"))


@dataclass(frozen=True)
class SignOff:
    title: str = "Model validation"
    model: str = ""
    author: str = ""
    conclusion: str = ""
    # By page name. None is the usual choice for the sample.
    sections: tuple[str, ...] | None = None
    comments: dict[str, str] = field(default_factory=dict)
    appendix: bool = declared(False, "switch", OUTPUT, "add the full evidence to the slides")
    judgements: tuple[Judgement, ...] = ()
    recommendations: tuple[Recommendation, ...] = ()
    # The conclusion and comments that came from another sample. One that is edited no longer matches.
    carried_over: tuple[str, ...] = ()

    @property
    def remarks(self) -> tuple[str, ...]:
        return tuple(text for text in (self.conclusion, *self.comments.values()) if text.strip())

    def as_printed(self) -> SignOff:
        def marked(text: str) -> str:
            return f"Written about an earlier sample: {text}" if text in self.carried_over else text

        comments = {name: marked(text) for name, text in self.comments.items()}
        return replace(self, conclusion=marked(self.conclusion), comments=comments)
