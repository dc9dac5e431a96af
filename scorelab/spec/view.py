"""What is merely on show. It changes no light, and no review file keeps it."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class View:
    roc_band: bool = False
    log_axis: bool = False
    concordance_of_lgd: bool = False
    opened_factor: str | None = None
    healed_factor: str | None = None
    migration_year: str | None = None
    sql_dialect: str = "standard"
    # Whether the surface shows what is being tried, in front of the model under review.
    trial_in_front: bool = False
