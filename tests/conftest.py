import json
from typing import NamedTuple

import pandas as pd
import pytest
from hypothesis import settings

from scorelab.cli import main
from scorelab.library.database import Library

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def no_library_of_the_user_s(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SCORELAB_LIBRARY", str(tmp_path_factory.mktemp("own") / "library.sqlite"))
        yield


@pytest.fixture
def library(tmp_path, monkeypatch):
    """An empty one, which is also the default."""
    monkeypatch.setenv("SCORELAB_LIBRARY", str(path := tmp_path / "kept" / "library.sqlite"))
    return Library(path)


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
