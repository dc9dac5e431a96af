import os

import duckdb
import polars
import pytest

from tests.samples import spark_session


@pytest.fixture(scope="module", params=["polars", "duckdb", "dask", "spark"])
def on_engine(request, tmp_path_factory):
    if request.param in ("dask", "spark") and not os.environ.get("SCORELAB_CLUSTER_TESTS"):
        pytest.skip("SCORELAB_CLUSTER_TESTS is not set")

    def through(read):
        def load(frame):
            frame.to_parquet(path := tmp_path_factory.mktemp("book") / "book.parquet")
            return read(str(path))

        return load

    if request.param == "spark":
        with spark_session() as spark:
            yield through(spark.read.parquet)
    elif request.param == "dask":
        import dask.dataframe

        yield through(dask.dataframe.read_parquet)
    else:
        yield through(polars.scan_parquet if request.param == "polars" else duckdb.read_parquet)
