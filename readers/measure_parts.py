"""Sales that are split over several columns of one row, such as on-peak and off-peak energy."""

from dataclasses import replace

import numpy as np

from .headers import is_time_of_use, labelled_meaning
from .numbers import read_numbers, rough_amount
from .table import RawTable, Reading, listed, objects, quoted
from .units import bases_in
from .wide import Layout


def claim_sum_of_parts(head: list[list[str]], layout: Layout, reading: Reading) -> None:
    """With no header for sales: the column that is the sum of others, or else the times of use or tiers, summed."""
    if reading.spec.name != "sales" or "sales_mwh" in (*layout.fixed, *reading.options.columns):
        return
    found = {position: labelled_meaning(layout.headers[position], reading.spec) for position in layout.unused}
    energy = {place: own for place, own in found.items() if own and bases_in(own.unit, "energy")}
    parts = {place: own for place, own in energy.items() if is_time_of_use(own.label)}
    amounts = {place: np.nan_to_num([rough_amount(row[place]) for row in head[layout.first_row :]]) for place in energy}
    for position in energy.keys() - parts.keys():
        for others in (parts.keys(), energy.keys() - {position}):
            summed = sum(amounts[place] for place in others)
            if len(others) > 1 and np.any(summed) and np.allclose(amounts[position], summed, 1e-3, len(others) / 2):
                layout.fixed["sales_mwh"], layout.meanings["sales_mwh"] = position, energy[position]
                return
    if len(parts) > 1 and parts == energy:
        layout.addends = parts


def add_up_parts(table: RawTable, layout: Layout, reading: Reading) -> None:
    if not layout.addends:
        return
    sales = reading.spec.by_name["sales_mwh"]
    table.units |= {str(position): meaning.unit for position, meaning in layout.addends.items()}
    parts = read_numbers(table, [replace(sales, name=str(position)) for position in layout.addends], reading)
    stacked_mwh = np.array(list(parts.values()))
    summed_mwh = np.where(np.isnan(stacked_mwh).all(axis=0), np.nan, np.nansum(stacked_mwh, axis=0).round(9))
    for name in parts:
        del table.columns[name], table.units[name]
    table.columns["sales_mwh"] = objects("" if np.isnan(mwh) else mwh for mwh in summed_mwh.tolist())
    table.units["sales_mwh"] = "MWh"
    evidence = f"{table.source}: {listed(quoted(table.header(name)) for name in parts)}"
    reading.note("column_chosen", "No column has the whole of sales, so these were added up.", evidence)
