"""Larger and smaller cases made from a panel of territories, or from one state with hourly load."""

import tempfile
from pathlib import Path

import pandas as pd
import yaml


def territories(panel: Path, scratch: Path, count: int) -> Path:
    """`count` territories: the panel's over and over, each copy at a different size so that no work is shared."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    names = pd.read_csv(panel / "sales.csv")["territory"].unique()
    for path in panel.glob("*.csv"):
        own = dict(list(pd.read_csv(path, dtype={"period": str}).groupby("territory")))
        copies = [_copy(own[names[number % len(names)]], number) for number in range(count)]
        pd.concat(copies).to_csv(folder / path.name, index=False)
    return folder


def hourly(state: Path, scratch: Path, count: int) -> Path:
    """`count` territories like the state, each with its hourly load."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    for path in state.glob("*.csv"):
        rows = pd.read_csv(path, dtype={"period": str})
        pd.concat([_copy(rows, number) for number in range(count)]).to_csv(folder / path.name, index=False)
    return folder


def _copy(rows: pd.DataFrame, number: int) -> pd.DataFrame:
    """Degree days differ only a little, so that they stay possible."""
    steps = {"sales_mwh": 1e-3, "load_mw": 1e-3, "value": 1e-3, "hdd": 2e-5}
    scaled = {name: (rows[name] * (1 + number * step)).round(2) for name, step in steps.items() if name in rows}
    return rows.assign(territory=f"T{number}", **scaled)


def scenarios(count: int) -> str:
    """Settings for `count` scenarios with the base, each on its own driver outlook."""
    outlooks = {
        f"growth {number}": {"drivers": {"series": {"employment": {"extra_growth_pct": number / 20}}}}
        for number in range(1, count)
    }
    return "\n" + yaml.safe_dump({"scenarios": outlooks})


def with_sample_start(settings_text: str, year: int) -> str:
    settings = yaml.safe_load(settings_text)
    own = settings.setdefault("classes", {}).get("residential") or {}
    own["sales"] = (own.get("sales") or {}) | {"sample_start": f"{year}-02"}
    settings["classes"]["residential"] = own
    return yaml.safe_dump(settings)
