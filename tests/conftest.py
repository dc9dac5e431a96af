import json
from typing import NamedTuple

import pandas as pd
import pytest
from hypothesis import settings

from scorelab.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def command(capsys, tmp_path):
    """Run a subcommand on a path, a frame or a file's text."""

    def run(name, sample, *flags):
        if isinstance(sample, pd.DataFrame):
            sample = sample.to_csv(index=False)
        if isinstance(sample, str):
            (tmp_path / "sample.csv").write_text(sample, encoding="utf-8")
            sample = tmp_path / "sample.csv"
        status = main([name, str(sample), *map(str, flags)])
        return Run(status, *capsys.readouterr())

    return run


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)
