"""What `scorelab models --json` prints."""

from __future__ import annotations

from collections.abc import Sequence

import msgspec

from scorelab.checks.analysis import Record
from scorelab.checks.check import THEMES
from scorelab.library.entries import Entry, Model
from scorelab.report.review import action_of

_FORMAT = 1


def _review(entry: Entry) -> Record:
    levels = {name: light.level for name, light in entry.lights.items()}
    return {
        "id": entry.id,
        "period": entry.period or None,
        "verdict": entry.light.level,
        "computed_verdict": entry.light.computed,
        "themes": {name: levels.get(name) for name in THEMES},
        "monitoring": entry.monitoring,
        "filed": entry.filed.isoformat(),
        "author": entry.author or None,
        "version": entry.version or None,
        "corrects": entry.corrects,
        "corrected_by": entry.corrected_by,
        "figures": vars(entry.trend),
    }


def models_record(models: Sequence[Model]) -> Record:
    def actions(model: Model) -> list[Record]:
        every = (msgspec.to_builtins(action_of(each)) for each in model.actions)
        return [{key: each[key] for key in each if key != "this_sample"} for each in every]

    return {
        "format": _FORMAT,
        "models": [
            {
                "name": model.name,
                "simulated": model.simulated,
                "reviews": list(map(_review, model.entries)),
                "actions": actions(model),
            }
            for model in models
        ],
    }
