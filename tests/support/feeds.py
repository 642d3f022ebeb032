"""Synthetic feeds for the input checks, in the form that the readers give."""

from typing import get_args

import numpy as np
import pandas as pd

from loadbook.project.settings import Settings
from loadbook.project.settings.checks import Acceptable
from loadbook.steps.check import check_input

MONTHS = pd.date_range("2016-01", "2023-12", freq="MS")
AMOUNTS = ["sales_mwh", "customers", "revenue_usd"]
CLASSES = {"homes": (50_000, 0.2, 60_000), "shops": (35_000, 0.08, 6_000), "mills": (15_000, 0.0, 40)}
"""Mean sales a month [MWh], the size of their season, and customers."""


def sales():
    random, frames = np.random.default_rng(3), []
    for name, (mwh, season, customers) in CLASSES.items():
        sold = mwh * (1 + season * np.cos(MONTHS.month.to_numpy() * np.pi / 3)) * random.normal(1, 0.015, len(MONTHS))
        counts = np.round(customers * 1.001 ** np.arange(len(MONTHS)))
        columns = {"sales_mwh": sold, "customers": counts, "revenue_usd": 120 * sold}
        frames.append(pd.DataFrame({"month": MONTHS, "customer_class": name, **columns}))
    return pd.concat(frames, ignore_index=True)


def scaled(frame, rows, **factors):
    return frame.assign(**{name: frame[name].mask(rows, frame[name] * by) for name, by in factors.items()})


def lately(frame, months, customer_class=None):
    return (frame.month >= MONTHS[-months]) & (customer_class is None or frame.customer_class == customer_class)


def moved(frame, months, source, target, share=1.0):
    """That share of a class goes to another for the last `months`. A class that loses all has no more rows."""
    rows = lately(frame, months, source)
    part = scaled(frame, rows, **dict.fromkeys(AMOUNTS, share))[rows].assign(customer_class=target)
    rest = frame[~rows] if share == 1 else scaled(frame, rows, **dict.fromkeys(AMOUNTS, 1 - share))
    keys = list(frame.columns.drop(AMOUNTS))
    return pd.concat([rest, part]).groupby(keys, as_index=False).sum(min_count=1)


def as_read(name, frame):
    frame = frame.reset_index(drop=True)
    return frame.assign(territory=frame.get("territory", ""), source=f"inputs/{name}.csv", row=frame.index + 2)


def findings_of(name, variants, timezone="America/New_York", **settings):
    """Each variant's findings, with stops accepted. As territories of one portfolio, they cost one run of the suite."""
    portfolio = pd.concat([frame.assign(territory=str(number)) for number, frame in enumerate(variants.values())])
    accepting = Settings(timezone=timezone, checks={"accept": list(get_args(Acceptable))}, **settings)
    found = check_input(name, as_read(name, portfolio), accepting).findings
    return {key: [one for one in found if one.territory == str(number)] for number, key in enumerate(variants)}


def warned(findings):
    return sorted(finding.code for finding in findings if finding.severity == "warning")
