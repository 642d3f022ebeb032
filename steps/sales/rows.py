"""Collects the rows of many equations as arrays, so that each table becomes a frame only once."""

from collections import defaultdict
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.internals import create_dataframe_from_blocks  # pyright: ignore[reportMissingImports]

_TEXT = pd.StringDtype("pyarrow", na_value=np.nan)


class Rows:
    def __init__(self) -> None:
        self._blocks: dict[str, list[tuple[int, dict[str, Any]]]] = defaultdict(list)

    def add(self, table: str, count: int, **columns: Any) -> None:
        """A column is an array of `count` values, or one value for all. Text may be a list, spread evenly over them."""
        if count:
            self._blocks[table].append((count, columns))

    def frames(self) -> dict[str, pd.DataFrame]:
        return {table: _frame(blocks) for table, blocks in self._blocks.items()}


def _frame(blocks: list[tuple[int, dict[str, Any]]]) -> pd.DataFrame:
    counts = [count for count, _ in blocks]
    columns = {}
    for name, first in blocks[0][1].items():
        pieces = [block[name] for _, block in blocks]
        if first is None or isinstance(first, str | list):
            columns[name] = _text(pieces, counts)
        elif isinstance(first, np.ndarray):
            columns[name] = np.concatenate(pieces)
        else:
            columns[name] = np.array(pieces).repeat(counts)
    # Several times faster than `pd.DataFrame(columns)`, which inspects each column. A portfolio makes thousands.
    arrays = [(x[None] if isinstance(x, np.ndarray) else x, np.array([at])) for at, x in enumerate(columns.values())]
    return create_dataframe_from_blocks(arrays, pd.RangeIndex(sum(counts)), _column_index(tuple(columns)).view())


@cache
def _column_index(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)


def _text(pieces: list[Any], counts: list[int]) -> pd.arrays.ArrowStringArray:
    labels: list[str | None] = []
    repeats: list[int] = []
    for piece, count in zip(pieces, counts, strict=True):
        own = piece if isinstance(piece, list) else [piece]
        labels += own
        repeats += [count // len(own)] * len(own)
    return pd.arrays.ArrowStringArray(_repeated(tuple(labels), tuple(repeats)), dtype=_TEXT)  # pyright: ignore[reportCallIssue]


@lru_cache(maxsize=128)
def _repeated(labels: tuple[str | None, ...], repeats: tuple[int, ...]) -> pa.ChunkedArray:
    """Kept, since most columns of text are the same in every scenario and in many territories."""
    values = pa.array(labels, pa.large_string())
    return pa.chunked_array([values.take(np.arange(len(labels)).repeat(repeats)) if max(repeats) > 1 else values])
