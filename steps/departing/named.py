"""Modifiers that name their service, and so take no part in departures."""

from dataclasses import dataclass

import numpy as np

from ...common.errors import InputError
from ...models.layers.departures import BUNDLED
from .history import Pool


@dataclass(frozen=True)
class NamedLoad:
    layer: str
    service: str
    energy_mwh: np.ndarray
    """By month and class."""


def with_named(sales_mwh: np.ndarray, pools: list[Pool], named: list[NamedLoad], classes: list[str]) -> np.ndarray:
    """`sales_mwh`, by pool, month and class, with the layers. New load is its own provider, which joins `pools`;
    load that is lost comes off the providers of its service."""
    for load in named:
        gained_mwh = np.maximum(load.energy_mwh, 0)
        if load.service == "bundled":
            sales_mwh[BUNDLED] += gained_mwh
        elif (load.service, load.layer) in pools:
            sales_mwh[pools.index((load.service, load.layer))] += gained_mwh
        elif gained_mwh.any():
            pools.append((load.service, load.layer))
            sales_mwh = np.concatenate([sales_mwh, gained_mwh[None]])
    for load in named:
        own = [at for at, (service, _) in enumerate(pools) if service == load.service]
        lost_mwh, served_mwh = np.maximum(-load.energy_mwh, 0), sales_mwh[own].sum(axis=0)
        for month, column in np.argwhere(lost_mwh > served_mwh * (1 + 1e-9) + 1e-9)[:1]:
            raise InputError(
                f"loadbook.yaml, modifiers.{load.layer}: it takes {lost_mwh[month, column]:,.0f} MWh a month from the "
                f"`{load.service}` load of {classes[column]}, which has only {served_mwh[month, column]:,.0f}. "
                "Check its size, or change its `service`."
            )
        sales_mwh[own] *= np.maximum(1 - lost_mwh / np.where(served_mwh > 0, served_mwh, 1), 0)
    return sales_mwh
