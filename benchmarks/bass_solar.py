"""Bass diffusion against straight lines, on California's net-metered solar: fitted through 2019, scored on 2020-24.

    python benchmarks/bass_solar.py california_rooftop_solar.csv

The file has a `month` column and cumulative columns such as `residential_systems`. Nothing is set by hand: p, q and the
market potential are all fitted, and there is no price driver.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from loadbook.models.layers.bass import advance, fit_bass

LAST_FITTED_YEAR = 2019
LAST_SCORED_YEAR = 2024


def forecasts(history: np.ndarray, months: int) -> dict[str, np.ndarray]:
    ahead = np.arange(1, months + 1)
    bass = fit_bass(history).bass
    share = advance(history[-1] / bass.market, ahead / 12, bass.innovation, bass.imitation)
    known = np.flatnonzero(np.isfinite(history))
    line = np.polynomial.Polynomial.fit(known, history[known], 1)
    return {
        f"Bass (p {bass.innovation:.4f}, q {bass.imitation:.2f}, market {bass.market:,.0f})": bass.market * share,
        "straight line through all history": line(len(history) - 1 + ahead),
        "straight line at the last year's pace": history[-1] + (history[-1] - history[-13]) * ahead / 12,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("csv", type=Path)
    table = pd.read_csv(parser.parse_args().csv, parse_dates=["month"], index_col="month").asfreq("MS")
    history = table.loc[: str(LAST_FITTED_YEAR)]
    actual = table.loc[str(LAST_FITTED_YEAR + 1) : str(LAST_SCORED_YEAR)]
    print(f"Fitted {history.index[0]:%Y-%m} to {history.index[-1]:%Y-%m}, scored to {actual.index[-1]:%Y-%m}")
    for column in table:
        print(f"\n{column:<56}{'MAPE':>8}{'last month':>12}")
        for method, forecast in forecasts(history[column].to_numpy(float), len(actual)).items():
            error = forecast / actual[column].to_numpy(float) - 1
            print(f"  {method:<54}{np.nanmean(np.abs(error)):>8.1%}{error[-1]:>+12.1%}")


if __name__ == "__main__":
    main()
