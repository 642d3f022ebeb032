"""The months in which a seasonal or bimonthly series is never billed."""

import numpy as np

_TWO_YEARS = 24


def off_season(known: np.ndarray, first: np.ndarray | int, last: np.ndarray | int) -> np.ndarray:
    """The cells of a grid of series by consecutive months whose calendar month has no sales in any year.

    `first` and `last` are the columns that the territory's sales span, for all series or for each. A series must show
    its pattern twice: it began two years ago and has repeated a month, or it has repeated every month that it has.
    """
    columns = np.arange(known.shape[1])
    first, last = np.reshape(first, (-1, 1)), np.reshape(last, (-1, 1))
    years_billed = np.pad(known, ((0, 0), (0, -len(columns) % 12))).reshape(len(known), -1, 12).sum(axis=1)
    start, two_years_ago = known.argmax(axis=1)[:, None], last + 1 - _TWO_YEARS
    repeats_any, repeats_all = (years_billed > 1).any(axis=1)[:, None], (years_billed != 1).all(axis=1)[:, None]
    has_pattern = (first <= two_years_ago) & repeats_any & (repeats_all | (start <= two_years_ago))
    in_span = (columns >= np.minimum(start, two_years_ago)) & (columns <= last)
    return has_pattern & in_span & (years_billed[:, columns % 12] == 0)
