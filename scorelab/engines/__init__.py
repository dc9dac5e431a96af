"""Work that polars, DuckDB, Dask or Spark does on data that stays with it."""
