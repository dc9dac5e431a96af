"""A healing and a scorecard give the same values in Python, from its JSON, and in each database."""

import os
import re
import shutil
import sqlite3
import subprocess
import tempfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import psycopg
import pyarrow as pa
import pyarrow.parquet
import pytest
import sqlglot
from pytest import approx
from sklearn.metrics import roc_auc_score

from scorelab import Healing, InputError, Scorecard, healing_optimum, tally
from scorelab.export.card_files import card_sql
from scorelab.export.healed_sample import healed_sql
from scorelab.models.card_file import load_card
from scorelab.models.sql import DIALECTS
from tests.cards import JOBS, applicants, strangers
from tests.samples import spark_session

ODD = "a \"b\" `c` [d] 'e'; --"
RANDOM = np.random.default_rng(0)
X = RANDOM.normal(size=3000)
BAD = RANDOM.random(3000) < 0.03 + 0.08 * X**2


def frame_of(x):
    at = np.arange(len(x))
    untidy = np.select([at % 20 == n for n in range(4)], [np.nan, -999, np.inf, -np.inf], x)
    columns = {ODD: untidy, "single": np.where(at % 9, x, -999.9).astype(np.float32)}
    return pd.DataFrame(columns | {"flag": x > 1, "whole": (10 * x).astype(np.int32)})


NEW = frame_of(RANDOM.normal(0, 2, 200))
# Every other gap is a null, and the rest are NaN.
TABLE = pa.table(
    {
        name: pa.array(c.to_numpy(), mask=(c.isna() & (c.index % 40 == 0)).to_numpy())
        for name, c in NEW.items()
    }
)


STRANGERS = strangers().assign(key=range(60))
CARD = Scorecard(special=[-999, -888]).fit(*applicants()[:2])


def assert_card_agrees(run, dialect):
    rows = run(card_sql(load_card(CARD.to_json()), dialect, "key").replace("sample", "strangers"))
    assert [points for _, points in sorted(map(tuple, rows))] == approx(
        CARD.points(STRANGERS).tolist(), abs=1e-9
    )
    assert CARD.to_sql(dialect) in card_sql(load_card(CARD.to_json()), dialect, None)


@pytest.fixture(scope="module", params=["phi", "psi", "keep"])
def healing(request):
    return Healing(request.param, special=[-999, -888, -999.9]).fit(frame_of(X), BAD)


def assert_agrees(rows, healing):
    assert np.array(rows, float) == approx(healing.transform(NEW).to_numpy(), abs=1e-9)


def test_json(healing):
    assert_agrees(Healing.from_json(healing.to_json()).transform(NEW), healing)
    assert dict(healing.factors_[1].special)[-999.9] == healing.transform(NEW).single[0]


@pytest.mark.parametrize("dialect", ["standard", "sqlite"])
def test_sqlite(healing, dialect):
    with sqlite3.connect(":memory:") as engine:
        NEW.to_sql("sample", engine, index=False)
        assert_agrees(engine.execute(healed_sql(healing.factors_, dialect)).fetchall(), healing)


@pytest.mark.parametrize("dialect", ["standard", "duckdb"])
def test_duckdb(healing, dialect):
    with duckdb.connect() as engine:
        engine.register("sample", TABLE)
        assert_agrees(engine.execute(healed_sql(healing.factors_, dialect)).fetchall(), healing)


@pytest.fixture(scope="module")
def postgres():
    """A server of its own, which listens on a socket in a temporary folder alone."""
    installed = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
    if not (os.environ.get("SCORELAB_CLUSTER_TESTS") and installed[0]):
        pytest.skip("SCORELAB_CLUSTER_TESTS is not set, or PostgreSQL is not installed")
    tools, user = Path(installed[0]).parent, "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:  # it refuses to run as root
            shutil.chown(folder, user)

        def run(tool, *words):
            command = [tools / tool, "-D", f"{folder}/data", *words]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "-U", "tester", "-A", "trust", "--no-sync")
        run("pg_ctl", "-o", f"-k {folder} -h ''", "-l", f"{folder}/log", "-w", "start")
        try:
            with psycopg.connect(host=folder, user="tester", dbname="postgres") as engine:
                name = psycopg.sql.Identifier(ODD).as_string()
                engine.execute(
                    f"CREATE TABLE sample ({name} float8, single real, flag bool, whole int)"
                )
                rows = [tuple(row.values()) for row in TABLE.to_pylist()]
                engine.cursor().executemany("INSERT INTO sample VALUES (%s, %s, %s, %s)", rows)
                yield engine
        finally:
            run("pg_ctl", "-m", "immediate", "stop")


@pytest.mark.parametrize("dialect", ["standard", "postgres"])
def test_postgres(healing, dialect, postgres):
    assert_agrees(postgres.execute(healed_sql(healing.factors_, dialect)).fetchall(), healing)


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    pyarrow.parquet.write_table(TABLE, path := tmp_path_factory.mktemp("spark") / "new.parquet")
    with spark_session() as session:
        session.read.parquet(str(path)).createOrReplaceTempView("sample")
        yield session


def test_spark(healing, spark):
    assert_agrees(spark.sql(healed_sql(healing.factors_, "spark")).collect(), healing)


@pytest.mark.slow
@pytest.mark.parametrize("dialect", [name for name in DIALECTS if name != "standard"])
def test_every_dialect_parses_and_reads_the_name_as_a_column(healing, dialect):
    query = healed_sql(healing.factors_, dialect)
    columns = {each.name for each in sqlglot.parse_one(query, dialect).find_all(sqlglot.exp.Column)}
    assert columns - {"BINARY_DOUBLE_NAN"} == set(NEW)
    assert query.startswith(f"-- Dialect: {DIALECTS[dialect].title}")
    assert healing.to_sql(dialect)[ODD] in query


def test_an_unknown_dialect_is_refused(healing):
    with pytest.raises(InputError, match="postgres"):
        healing.to_sql("access")


@pytest.mark.parametrize("transformation", ["phi", "psi"])
@pytest.mark.parametrize(
    "shape",
    [lambda x: x, lambda x: np.exp(4 * x), lambda x: (30 * x).round(), lambda x: x.clip(-0.5, 1.5)],
)
def test_at_most_60_branches_keep_the_gini(shape, transformation):
    values = shape(X)
    few, fine = (Healing(transformation, fine=fine).fit(values, BAD) for fine in (False, True))
    exact = healing_optimum(tally(BAD, values, higher_is=few.factors_[0].higher_is), transformation)
    assert 2 * roc_auc_score(BAD, -few.transform(values)) - 1 == approx(exact.gini, abs=0.002)
    assert len(fine.factors_[0].values) > len(few.factors_[0].values)


def test_no_expression_has_over_60_branches(healing):
    assert max(sql.count("\n  WHEN") + 1 for sql in healing.to_sql().values()) <= 60


def test_oracles_largest_numbers_need_no_decimal_mark(healing):
    texts = re.findall(r"TO_BINARY_DOUBLE\('([^']*)'\)", healing.to_sql("oracle")[ODD])
    knots = {*healing.factors_[0].knots()[0]}
    assert texts and all(re.fullmatch(r"-?\d+e-?\d+", text) for text in texts)
    assert {float(text) for text in texts} >= {knot for knot in knots if abs(knot) > 1e125} != set()


@pytest.mark.parametrize("dialect", ["standard", "sqlite"])
def test_a_scorecard_in_sqlite(dialect):
    with sqlite3.connect(":memory:") as engine:
        STRANGERS.to_sql("strangers", engine, index=False)
        assert_card_agrees(lambda query: engine.execute(query).fetchall(), dialect)


@pytest.mark.parametrize("dialect", ["standard", "duckdb"])
def test_a_scorecard_in_duckdb(dialect):
    with duckdb.connect() as engine:
        engine.register("strangers", pa.table(STRANGERS))
        assert_card_agrees(lambda query: engine.execute(query).fetchall(), dialect)


@pytest.mark.parametrize("dialect", ["standard", "postgres"])
def test_a_scorecard_in_postgres(dialect, postgres):
    columns = (
        "income float8, growth float8, bureau float8, job text, flag bool, noise float8, key int"
    )
    postgres.execute(f"DROP TABLE IF EXISTS strangers; CREATE TABLE strangers ({columns})")
    rows = [tuple(row.values()) for row in pa.table(STRANGERS).to_pylist()]
    postgres.cursor().executemany(f"INSERT INTO strangers VALUES ({', '.join(['%s'] * 7)})", rows)
    assert_card_agrees(lambda query: postgres.execute(query).fetchall(), dialect)


def test_a_scorecard_in_spark(spark, tmp_path):
    pyarrow.parquet.write_table(pa.table(STRANGERS), path := tmp_path / "strangers.parquet")
    spark.read.parquet(str(path)).createOrReplaceTempView("strangers")
    assert_card_agrees(lambda query: spark.sql(query).collect(), "spark")


@pytest.mark.parametrize("dialect", sorted(DIALECTS.keys() - {"standard"}))
def test_a_scorecard_is_one_expression_whose_texts_stay_texts(dialect):
    (parsed,) = sqlglot.parse(f"SELECT {CARD.to_sql(dialect)}", dialect)
    assert set(JOBS) <= {
        node.this for node in parsed.find_all(sqlglot.exp.Literal, sqlglot.exp.National)
    }


def test_a_healing_s_statement_keeps_the_key(healing):
    with duckdb.connect() as engine:
        engine.register("sample", TABLE)
        rows = engine.execute(healed_sql(healing.factors_, "duckdb", "whole")).fetchall()
    assert [row[0] for row in rows] == NEW.whole.tolist()
