"""The read schedule that the bills' dates show, as the input `billing_cycles` has it."""

import numpy as np
import pandas as pd

from .tally import ROUTE

_LONGEST_STEP = 3
_STRAY_SHARE, _BROKEN_SHARE = 0.05, 0.25
"""A route under this share of its class's largest is stray accounts, and is left out; more so, if it has gaps."""
_FARTHEST_DAYS = 45


def route_reads(reads: pd.DataFrame, in_service: pd.DataFrame, starts_after_read: bool) -> pd.DataFrame:
    """A row for each route and month in which at least half of its accounts were read: the median `day`.

    `series` stands for a class in a region. A route's first read is the start of its first bills.
    """
    reads = reads[reads["step"] <= _LONGEST_STEP]
    reads = reads.assign(day=reads["day"] - (reads["opens"] & starts_after_read))
    keys = [*ROUTE, "month", "opens"]
    reads = reads.sort_values([*keys, "day"])
    accounts = reads.groupby(keys)["accounts"]
    reads = reads.assign(read=accounts.transform("sum"))[2 * accounts.cumsum() >= accounts.transform("sum")]
    reads = reads.drop_duplicates(keys).drop(columns="accounts")
    counts = in_service.groupby([*ROUTE, "month"], as_index=False)[["accounts"]].sum()
    closing = reads[~reads["opens"]].merge(counts)
    closing = closing[2 * closing["read"] >= closing["accounts"]]
    size = closing.groupby(ROUTE)["accounts"].transform("sum") * closing["step"]
    since = closing.groupby(ROUTE)["month"].diff()
    resumes = since > 2 * closing["step"]
    is_broken = resumes.groupby([closing[key] for key in ROUTE]).transform("any")
    share = size / size.groupby(closing["series"]).transform("max")
    # The days before a route resumes were on no bill: the read that ends them has no accounts, and so no weight.
    opened = closing.assign(month=closing["month"] - closing["step"], accounts=closing["accounts"].mask(resumes, 0))
    is_kept = share >= np.where(is_broken, _BROKEN_SHARE, _STRAY_SHARE)
    opening = reads[reads["opens"]].merge(opened.loc[is_kept & (resumes | since.isna()), [*ROUTE, "month", "accounts"]])
    closing = closing[is_kept]
    both = pd.concat([opening, closing]).sort_values([*ROUTE, "month"], ignore_index=True)
    into_month = both["day"] - both["month"].to_numpy().astype("datetime64[M]").astype("datetime64[D]").astype(int)
    both = both[into_month.between(-_FARTHEST_DAYS, 30 + _FARTHEST_DAYS)]
    latest = both.groupby(ROUTE)["day"].cummax().groupby([both[key] for key in ROUTE]).shift()
    return both[~(both["day"] <= latest)]


def route_names(reads: pd.DataFrame, cycles: np.ndarray) -> pd.Series:
    """A cycle's own name goes to its largest route. Others say how they differ: `07, even months`, `day 12`."""
    routes = (
        reads.groupby(ROUTE, as_index=False)[["accounts"]].sum().sort_values("accounts", ascending=False, kind="stable")
    )
    is_main = ~routes.duplicated(["series", "cycle"])

    def name(cycle: str, step: int, phase: int, usual_day: int, main: bool) -> str:
        months = {1: "monthly", 2: ("odd months", "even months")[phase % 2], 3: f"month {phase + 1} of the quarter"}
        if cycle:
            return cycle if main else f"{cycle}, {months[step]}"
        return f"day {usual_day + 1:02}" + (f", {months[step]}" if step > 1 else "")

    routes["name"] = list(
        map(name, cycles[routes["cycle"]], routes["step"], routes["phase"], routes["usual_day"], is_main)
    )
    return reads[ROUTE].merge(routes, how="left")["name"].set_axis(reads.index)
