"""Classes that were renamed, split or folded, as columns for the `sales` suite."""

import json
from dataclasses import dataclass

import numpy as np

from ...common.names import WHOLE_CLASS
from ...models.sales.transfers import RECENT_MONTHS, Transfer, find_transfers, restated, starts_and_ends
from .arrays import Columns
from .grid import SalesGrid


@dataclass
class Transfers:
    columns: Columns
    amounts: tuple[np.ndarray, np.ndarray, np.ndarray]
    """Grids of sales, customers and revenue on the latest classes."""
    explained: np.ndarray
    """The grid's cells that look odd because of a transfer."""


def transfers(grid: SalesGrid) -> Transfers:
    last = grid.in_territory(grid.last, np.maximum)
    starts, ends = starts_and_ends(grid.sales)
    is_recent = (starts > np.maximum(last - RECENT_MONTHS, grid.in_territory(starts, np.minimum))) | (
        (ends > last - RECENT_MONTHS) & (ends >= 0) & (ends <= last)
    )
    amounts = (grid.sales.copy(), grid.customers.copy(), grid.revenue.copy())
    marks = {kind: np.zeros(grid.shape) for kind in ("renamed", "split", "folded")}
    size_pct, explained = np.full(grid.shape, np.nan), np.zeros(grid.shape, dtype=bool)
    words = {name: np.full(len(grid.frame), "", dtype=object) for name in ("moved_from", "moved_to", "rename")}
    lead_row = np.zeros(grid.shape, dtype=int)
    lead_row[grid.group[grid.leads], grid.month[grid.leads]] = np.flatnonzero(grid.leads)
    for territory in np.unique(grid.territory[is_recent]):
        rows = np.flatnonzero(grid.territory == territory)
        span = slice(last[rows[0]] + 1)
        records = grid.frame.iloc[lead_row[rows].max(axis=1)].to_dict("records")
        series = [(record["customer_class"], record.get("region", WHOLE_CLASS)) for record in records]
        for transfer in find_transfers(grid.sales[rows, span], grid.customers[rows, span], series):
            for values in amounts:
                values[rows, span] = restated(values[rows, span], transfer)
            explained[rows[list(transfer.ended + transfer.started)], max(transfer.month - 3, 0) :] = True
            explained[rows[list(transfer.givers + transfer.takers)], transfer.month - 3 : transfer.month + 6] = True
            shown = rows[transfer.targets[0]]
            month = transfer.month + grid.known[shown, transfer.month :].argmax()
            marks[transfer.kind][shown, month] = 1
            size_pct[shown, month] = 100 * transfer.moved_mwh / grid.territory_mwh[shown]
            for name, text in _in_words(transfer, series).items():
                words[name][lead_row[shown, month]] = text
    columns = {kind: grid.once(marked) for kind, marked in marks.items()}
    return Transfers(columns | words | {"moved_pct": grid.on_rows(size_pct)}, amounts, explained)


def _in_words(transfer: Transfer, series: list[tuple[str, str]]) -> dict[str, str]:
    def names(rows: tuple[int, ...]) -> str:
        keys = (series[row] for row in rows)
        return " and ".join(name if region == WHOLE_CLASS else f"{name} / {region}" for name, region in keys)

    old, new = series[transfer.sources[0]], series[transfer.targets[0]]
    place = int(old[0] == new[0])
    return {
        "moved_from": names(transfer.sources),
        "moved_to": names(transfer.targets),
        "rename": f"{_as_yaml(new[place])}: {_as_yaml(old[place])}",
    }


def _as_yaml(name: str) -> str:
    return name if name.isidentifier() else json.dumps(name, ensure_ascii=False)
