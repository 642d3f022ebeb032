"""Sets of tables by name, as steps receive them."""

from collections.abc import Mapping, Sequence

import pandas as pd

Frames = Mapping[str, pd.DataFrame]


def stacked(sets: Sequence[Frames], name: str) -> pd.DataFrame:
    """The rows of table `name` in every set that has it."""
    frames = [tables[name] for tables in sets if name in tables]
    if len(frames) == 1:
        return frames[0]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
