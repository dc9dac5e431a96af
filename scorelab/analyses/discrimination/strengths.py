"""What the model under review is better at, and what that is worth at the cut-off."""

from __future__ import annotations

from scorelab.analyses.discrimination.roc_findings import FINDS_THE_BEST, FINDS_THE_WORST, strength
from scorelab.analyses.discrimination.swaps import amount_avoided
from scorelab.checks.counts import has_few_cases
from scorelab.checks.formats import RATE, money_words, share
from scorelab.checks.shape import why_shape_says_nothing
from scorelab.checks.shared_results import auc_of, gini_interval
from scorelab.errors import joined
from scorelab.sample.sample import Sample
from scorelab.spec.spec import Spec
from scorelab.stats.binormal import Binormal
from scorelab.stats.cutoffs import approved_bad_rate


def strengths(sample: Sample, spec: Spec) -> list[str]:
    """The first sentence can title a slide. A model that is not shown to rank has no strengths."""
    if not (sample.binary and sample.roles.scores) or has_few_cases(sample):
        return []
    score, *challengers = sample.roles.scores
    if not gini_interval(area := auc_of(sample, score), spec.policy.confidence_level).low > 0:
        return []
    tally, rate = sample.tally(score), spec.policy.rejection_rate
    worth = (
        f"Rejecting the riskiest {share(rate)} takes the bad rate from {RATE(tally.bad_rate)} "
        f"to {RATE(approved_bad_rate(tally, rate))}"
    )
    if avoided := amount_avoided(sample, score, rate):
        worth += f", and avoids {money_words(avoided)} of exposure that defaulted"
    said, lean = [f"{worth}."], strength(sample, score, spec)
    if lean in (FINDS_THE_WORST, FINDS_THE_BEST):
        even = Binormal(area.gini, 1).approved_bad_rate(rate, tally.bad_rate)
        said += [
            f"The model {lean}.",
            f"A model with the same Gini, equally good at both ends, would leave {RATE(even)}.",
        ]
    elif not why_shape_says_nothing(sample, score, spec):
        said.append(f"The model {lean}.")
    if challengers := [other for other in challengers if sample.having(other) is sample]:
        leaves = [
            f"{other.column} leaves {RATE(approved_bad_rate(sample.tally(other), rate))}"
            for other in challengers
        ]
        said.append(f"At that cut-off, {joined(leaves)}.")
    return said
