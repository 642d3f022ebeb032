"""A small synthetic utility with a planted truth, and ways to run it."""

import contextlib
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from savings import save_time

from loadbook import api
from loadbook.cli.main import main
from loadbook.flows.backtest import backtest
from loadbook.flows.forecast import forecast
from loadbook.flows.validation import validate
from loadbook.project.snapshot import take_snapshot
from loadbook.runner.runner import Runner
from loadbook.warehouse.releases import list_releases

USE_MWH = {"residential": (0.6, 0.0004, 0.001), "commercial": (5.0, 0.0005, 0.004)}
"""Per customer: a base, and the response to heating and cooling degree days."""
CUSTOMERS = {"residential": (100_000, 50), "commercial": (10_000, 4)}
"""In 2012-01, and added each month."""
SETTINGS = """\
format_version: 1
timezone: America/Chicago
horizon_months: 24
class_defaults:
  sales: {target: sales_mwh / customers, formula: hdd + cdd}
"""


def degree_days(last="2021-12"):
    months = pd.period_range("1985-01", "2021-12", freq="M")
    season = np.cos(2 * np.pi * (months.month.to_numpy() - 1) / 12)
    noise = np.random.default_rng(1).uniform(0.8, 1.2, (2, len(months)))
    hdd, cdd = (
        np.round(size * noise[i] * np.clip(sign * season + 0.2, 0, None))
        for i, (size, sign) in enumerate([(700, 1), (300, -1)])
    )
    return pd.DataFrame({"month": months.astype(str), "hdd": hdd, "cdd": cdd}).query("month <= @last")


def sales(last="2018-12"):
    weather = degree_days().query("month >= '2012-01'")
    frames = []
    for seed, (name, (base, heating, cooling)) in enumerate(USE_MWH.items()):
        first, added = CUSTOMERS[name]
        customers = first + added * np.arange(len(weather))
        noise = np.random.default_rng(seed).normal(1, 0.002, len(weather))
        mwh = np.round(customers * (base + heating * weather["hdd"] + cooling * weather["cdd"]) * noise, 1)
        frames.append(
            pd.DataFrame({"month": weather["month"], "customer_class": name, "sales_mwh": mwh, "customers": customers})
        )
    return pd.concat(frames, ignore_index=True).query("month <= @last")


def write_project(root, last="2018-12", more_settings="", **inputs):
    (root / "inputs").mkdir(parents=True, exist_ok=True)
    for name, frame in ({"sales": sales(last), "degree_days": degree_days(last)} | inputs).items():
        frame.to_csv(root / "inputs" / f"{name}.csv", index=False)
    (root / "loadbook.yaml").write_text(SETTINGS + more_settings, encoding="utf-8")
    return root


def run_inline(root, flow="forecast", with_comments=False, **parameters):
    """A flow's steps in this process, without Prefect."""
    steps = {"forecast": forecast, "validation": validate, "backtest": backtest}[flow]
    with pytest.MonkeyPatch.context() as patch:
        if not with_comments:
            save_time(patch.setattr)
        return steps(Runner(root), take_snapshot(root), **parameters)


def rows(root, sql, *parameters, release="current"):
    with api.connect(root, release) as connection:
        return connection.execute(sql, list(parameters)).fetchall()


def value(root, sql, *parameters, release="current"):
    ((only,),) = rows(root, sql, *parameters, release=release)
    return only


def command(*arguments):
    """A command in this process: its exit code, output and errors."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([str(argument) for argument in arguments])
    return code, out.getvalue(), err.getvalue()


def command_json(*arguments):
    code, out, err = command(*arguments, "--json")
    assert code == 0, err
    return json.loads(out)


def start(*arguments, server=None, before="", wrapper=(), environment=None):
    """A command as a real process. `before` is Python that it runs first, to plant a fault."""
    code = f"import sys\n{before}\nfrom loadbook.cli.main import main\nsys.exit(main(sys.argv[1:]))"
    own = {name: held for name, held in os.environ.items() if name != "PREFECT_API_URL"}
    return subprocess.Popen(
        [*wrapper, sys.executable, "-P", "-c", code, *map(str, arguments)],
        env=own | ({"PREFECT_API_URL": server} if server else {}) | (environment or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    out, err = process.communicate(timeout=400)
    assert "Traceback" not in out + err, out + err
    return process.returncode, out, err


def assert_whole(root: Path, current: str):
    """Every release matches its manifest, and `warehouse.duckdb` opens as the one named."""
    import duckdb

    assert [release.changed_files() for release in list_releases(root)] == [[]] * len(list_releases(root))
    with duckdb.connect() as connection:
        connection.execute(f"attach '{root / 'warehouse.duckdb'}' as shown (read_only)")
        assert connection.execute("select release from shown.release").fetchall() == [(current,)]
        assert connection.execute("select count(*) from shown.retail_sales where is_forecast").fetchone()[0] > 0


def assert_same_tables(one, other):
    """Two releases agree to the last digit, in the same order."""
    names = sorted(path.stem for path in (one.folder / "tables").iterdir() if path.stem != "release")
    assert "retail_sales" in names
    for name in names:
        pd.testing.assert_frame_equal(
            *(pd.read_parquet(each.table(name)) for each in (one, other)), check_exact=True, obj=name
        )
