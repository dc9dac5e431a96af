"""Has the population moved? PSI, and the ECB's test of concentration in grades."""

from __future__ import annotations

import numpy as np

from scorelab.stats.inputs import Array


def psi_terms(first: Array, second: Array) -> Array:
    """Each bin's (p₂ − p₁)·ln(p₂/p₁). A bin that is empty on one side counts half a case there."""
    used = (first > 0) | (second > 0)
    before, after = (np.where(mass > 0, mass, 0.5) / mass.sum() for mass in (first, second))
    return np.where(used, (after - before) * np.log(after / before), 0)
