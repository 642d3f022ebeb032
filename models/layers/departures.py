"""Moving sales and customers out of bundled service, so that nothing leaves twice and direct access keeps its cap.

Load is held as shares of each class's retail, in arrays of shape (pool, 2, draw, month, class): a pool is one service
and provider, pool 0 is bundled service, and the second axis is sales, then customers.
"""

from dataclasses import dataclass

import numpy as np

BUNDLED = 0
SALES, CUSTOMERS = 0, 1
MATERIAL_CHANGE = 0.1
"""A pool whose share of customers differs from its latest by more than this part has had a phase since."""


@dataclass(frozen=True)
class Move:
    source: int
    target: int
    size: np.ndarray
    """Shares of retail that move when it is complete, after opt-outs: (2, class)."""
    progress: np.ndarray
    """How much of it has happened: (draw, month)."""


@dataclass(frozen=True)
class Cap:
    pools: list[int]
    """The direct access pools."""
    year: np.ndarray
    """For each month, the position of its year in `room_mwh`."""
    room_mwh: np.ndarray
    """What each year's forecast months may hold; infinite where there is no cap."""


@dataclass(frozen=True)
class Allocation:
    shares: np.ndarray
    capped_mwh: np.ndarray
    """By draw and year: what the cap kept from direct access."""
    overlap_mwh: np.ndarray
    """By move and draw: what could not move because it had already left."""


def recorded_shares(
    sales_share: np.ndarray, customer_share: np.ndarray, month_of_year: np.ndarray
) -> tuple[np.ndarray, bool]:
    """One pool's shares of a class for January to December, (2, 12), from its last recorded months, oldest first.

    Holding a month's share grows the pool at its class's rate. Months that are missing, or from before the pool began,
    ended or took in a new phase, take the mean of the others; the flag says whether any was set aside.
    """
    size = customer_share if np.isfinite(customer_share).all() else (sales_share > 0).astype(float)
    current = np.abs(size - size[-1]) <= MATERIAL_CHANGE * size[-1]
    recorded = np.stack([sales_share, np.where(np.isfinite(customer_share), customer_share, sales_share)])[:, current]
    shares = np.repeat(recorded.mean(axis=1, keepdims=True), 12, axis=1)
    shares[:, month_of_year[current] - 1] = recorded
    return shares, not current.all()


def delayed(schedule: np.ndarray, months: np.ndarray, delay: np.ndarray) -> np.ndarray:
    """Progress in each of `months` (positions in `schedule`) under each delay: (delay, month)."""
    position = months[None, :] - delay[:, None]
    return np.where(position >= 0, schedule[np.maximum(position, 0)], 0.0)


def allocate(start: np.ndarray, moves: list[Move], retail_mwh: np.ndarray, cap: Cap, draws: int) -> Allocation:
    """Apply `moves` in order to the shares in `start`, (pool, 2, month, class).

    Existing direct access has first call on the cap. What the cap turns away stays where it was.
    """
    shares = np.repeat(start[:, :, None], draws, axis=2)
    in_year = np.eye(len(cap.room_mwh))[cap.year]
    room_mwh = np.tile(cap.room_mwh, (draws, 1))
    capped_mwh = np.zeros_like(room_mwh)

    def admitted(sales_share: np.ndarray) -> np.ndarray:
        wanted_mwh = (sales_share * retail_mwh).sum(axis=-1) @ in_year
        allowed_mwh = np.minimum(wanted_mwh, room_mwh)
        room_mwh[:] -= allowed_mwh
        capped_mwh[:] += wanted_mwh - allowed_mwh
        return np.divide(allowed_mwh, wanted_mwh, out=np.ones_like(wanted_mwh), where=wanted_mwh > 0)[:, cap.year, None]

    existing = shares[cap.pools]
    kept = admitted(existing[:, SALES].sum(axis=0))
    shares[BUNDLED] += existing.sum(axis=0) * (1 - kept)
    shares[cap.pools] = existing * kept

    overlap_mwh = np.zeros((len(moves), draws))
    for number, move in enumerate(moves):
        wanted = move.size[:, None, None, :] * move.progress[None, :, :, None]
        moved = np.minimum(wanted, shares[move.source])
        overlap_mwh[number] = ((wanted[SALES] - moved[SALES]) * retail_mwh).sum(axis=(1, 2))
        if move.target in cap.pools:
            moved *= admitted(moved[SALES])
        shares[move.source] -= moved
        shares[move.target] += moved
    return Allocation(shares, capped_mwh, overlap_mwh)
