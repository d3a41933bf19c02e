"""Tables whose columns have names and types, Parquet files and DataFrames, as cells."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from adsel.basics.errors import InputError
from adsel.reading.files import limits
from adsel.reading.files.grid import Column, Grid


def read_parquet(source: str, content: bytes) -> Grid:
    """Return a Parquet file's cells, without its nested columns."""
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        facts = file.metadata
        _check_size(source, facts.num_rows, facts.num_columns)
        size = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
        limits.check(source, size, limits.MAX_BYTES, "bytes unpacked")
        names = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        # Repeated texts stay in their dictionary until their full size is known.
        table = pq.ParquetFile(pa.BufferReader(content), read_dictionary=names).read(names)
        size = sum(_text_bytes(chunk) for column in table.columns for chunk in column.chunks)
        limits.check(source, size, limits.MAX_BYTES, "bytes unpacked")
        columns = [_of_arrow(column.combine_chunks()) for column in table.columns]
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source}: the Parquet is damaged ({error}). Save it again.") from None
    return _grid(source, "Parquet", table.column_names, columns)


def read_frame(frame: pd.DataFrame) -> Grid:
    """Return a DataFrame's cells. Its index becomes columns, unless it only numbers the rows."""
    _check_size("DataFrame", *frame.shape)
    names = list(frame.columns)
    if isinstance(frame.columns, pd.MultiIndex):
        varying = [len(set(level)) > 1 for level in zip(*names, strict=True)]
        varying[-1] |= not any(varying)
        names = [" ".join(str(p) for p, v in zip(n, varying, strict=True) if v) for n in names]
    series = [values for _, values in frame.items()]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        if index.name is not None or not pd.api.types.is_integer_dtype(index):
            names.insert(0, "" if index.name is None else str(index.name))
            series.insert(0, index.to_series())
    return _grid("DataFrame", "DataFrame", names, [_of_series(values) for values in series])


def _check_size(source: str, rows: int, columns: int) -> None:
    limits.check(source, columns, limits.MAX_COLUMNS, "columns")
    limits.check(source, rows * columns, limits.MAX_CELLS, "cells")


def _text_bytes(values: pa.Array) -> int:
    """Return the bytes that a dictionary of texts would take if it were written out."""
    if not pa.types.is_dictionary(values.type):
        return 0
    lengths = pc.binary_length(values.dictionary.cast(pa.large_string()))
    return int(pc.sum(lengths.take(values.indices)).as_py() or 0)


def _of_series(values: "pd.Series") -> Column:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.start_time
    if values.dtype != object:
        try:
            return _of_arrow(pa.chunked_array([pa.array(values)]).combine_chunks())
        except (pa.ArrowException, TypeError):
            pass  # a type that Arrow lacks is still a column of Python values
    return Column.of_values(values.astype(object).where(values.notna(), None).tolist())


def _of_arrow(values: pa.Array) -> Column:
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_floating(values.type):
        is_whole = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 2.0**53))
        if pc.all(is_whole).as_py():  # ids turn into floats beside a missing one
            values = values.cast(pa.int64())
    is_number = pa.types.is_floating(values.type) or pa.types.is_decimal(values.type)
    return Column.of_text(values, np.full(len(values), is_number))


def _grid(source: str, form: str, names: Sequence[object], columns: list[Column]) -> Grid:
    """Return the columns under their names as row 0, so that the data's rows count from 1."""
    if not columns:
        raise InputError(f"{source}: there are no columns. It needs dates, ads and payoffs.")
    header = Column.of_values(names).cells
    headed = [
        Column(pa.concat_arrays([header[i : i + 1], column.cells]), np.r_[False, column.stored])
        for i, column in enumerate(columns)
    ]
    height = len(headed[0].cells)
    return Grid(source, form, headed, np.arange(height), np.full(height, len(headed)))
