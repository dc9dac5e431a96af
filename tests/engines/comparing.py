"""A review on an engine beside that of the rows."""

import duckdb
import pyarrow as pa


def numbers(record, path=""):
    if isinstance(record, dict | list):
        items = (
            record.items()
            if isinstance(record, dict)
            else (
                (e.get("name", at) if isinstance(e, dict) else at, e) for at, e in enumerate(record)
            )
        )
        return {
            key: value
            for name, item in items
            for key, value in numbers(item, f"{path}.{name}").items()
        }
    return {path: record} if isinstance(record, int | float) else {f"{path} is {record}": 0}


def figures(record, *keys):
    return numbers({key: record[key] for key in keys})


def lights(record):
    return {(each["id"], each["subject"]): each["level"] for each in record["findings"]}


def duck(frame):
    return duckdb.from_arrow(pa.Table.from_pandas(frame, preserve_index=False))
