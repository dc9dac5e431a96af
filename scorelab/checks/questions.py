"""What only the user can say about the columns. No green rests on an open question."""

from __future__ import annotations

from collections.abc import Iterator

from scorelab.checks.declared import Data
from scorelab.checks.findings import Finding, offering
from scorelab.checks.levels import doubt, note
from scorelab.errors import Remedy, listed, quoted
from scorelab.reading import vocabulary as words
from scorelab.sample.guesses.bad_labels import bad_label_remedies
from scorelab.sample.labels import labels_of
from scorelab.sample.sample import Sample
from scorelab.spec.roles import columns_in_use

_MOST_BUTTONS = 4


def _outcome(sample: Sample) -> Iterator[Finding]:
    roles = sample.roles
    if roles.built_from or not (
        rivals := [name for name in roles.rivals if name in sample.table.frame]
    ):
        return
    name, others = quoted(roles.outcome), listed(rivals, 3)
    names = [roles.outcome, *rivals] if roles.outcome_in_doubt else rivals
    remedies = (Remedy(f"Use {each}", "roles.outcome", each) for each in names[:_MOST_BUTTONS])
    if roles.outcome_in_doubt:
        text = f"Is {name} the outcome? It could as well be {others}. Say which it is (--outcome)."
        yield offering(doubt(Data.which_outcome, text, roles.outcome), *remedies)
    else:
        text = f"{name} was taken as the outcome, and not {others} (--outcome)."
        yield offering(note(Data.which_outcome, text, roles.outcome), *remedies)


def _bad_label(sample: Sample) -> Iterator[Finding]:
    roles = sample.roles
    if roles.bad_in_doubt and roles.kind == "labels" and roles.outcome:
        text = (
            f"Is {listed(roles.bad or ())} the bad label of {quoted(roles.outcome)}? Neither of its two "
            "labels is rare, and nothing else tells. Say which is bad (--bad)."
        )
        remedies = bad_label_remedies(labels_of(sample.table, roles.outcome).real_names)
        yield offering(doubt(Data.bad_label, text, roles.outcome), *remedies)


def _weights(sample: Sample) -> Iterator[Finding]:
    roles, frame = sample.roles, sample.table.frame
    for name in () if roles.weight or roles.no_weight else frame.select_dtypes("number"):
        spoken = words.as_words(name)
        is_named = words.SAMPLING_WEIGHT.search(spoken) or (
            len(name) > 1 and words.WEIGHT.fullmatch(spoken)
        )
        if (
            is_named
            and name not in columns_in_use(roles)
            and 0 <= frame[name].min() < frame[name].max()
        ):
            text = (
                f"{quoted(name)} looks like a sampling weight, but is not used. "
                "Say whether it is one (--weight or --no-weight)."
            )
            yield offering(
                doubt(Data.unused_weight, text, name),
                Remedy("Use it as the weight", "roles.weight", name),
                Remedy("It is no weight", "roles.no_weight", True),
            )


def questions_of(sample: Sample) -> list[Finding]:
    """With a note where a guess had a lesser rival."""
    return [*_outcome(sample), *_bad_label(sample), *_weights(sample)]
