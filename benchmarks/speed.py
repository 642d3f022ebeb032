"""Every speed and memory target, as ratios measured in one run.

    python benchmarks/speed.py [--state FOLDER] [--panel FOLDER] [--peers FOLDER] [--repeats N] [--only NAME ...]

`--state` holds tidy inputs of one territory with hourly load, and `--panel` of many without. Each is synthetic if it is
not given. `--peers` is where statsforecast is installed, if not with loadbook. Each time is the median of the repeats,
for whole processes; the larger cases run once. Run it on an idle machine.
"""

import argparse
import itertools
import json
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import cases
import synthetic
from measure import Usage, measure

from loadbook.runtime.environment import set_defaults
from loadbook.runtime.server import Server
from loadbook.warehouse.releases import find_release

HERE = Path(__file__).parent
LOADBOOK = [sys.executable, "-P", "-m", "loadbook.cli"]
FLOOR = [sys.executable, "-P", str(HERE / "floor.py")]
PATIENCE = "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS"
HEAVY = {"numpy", "pandas", "duckdb", "pyarrow", "pydantic", "prefect", "great_expectations", "statsmodels", "yaml"}

Row = tuple[str, str, str, bool]
"""The work, what was measured, the target, and whether it was met."""


class Benchmark:
    def __init__(self, scratch: Path, state: Path, panel: Path, peers: Path | None, repeats: int) -> None:
        self.scratch, self.one, self.many, self.peers, self.repeats = scratch, state, panel, peers, repeats
        self.environment = {"PREFECT_HOME": str(scratch / "prefect"), PATIENCE: "180"}
        self.floor: Usage | None = None

    def median(
        self,
        command: list[object],
        before: Callable[[], object] = lambda: None,
        repeats: int | None = None,
        **environment: str,
    ) -> Usage:
        runs = []
        for _ in range(repeats or self.repeats):
            before()
            runs.append(measure(command, self.environment | environment))
        seconds = statistics.median(run.seconds for run in runs)
        return replace(max(runs, key=lambda run: run.gigabytes), seconds=seconds)

    def temporary_floor(self) -> Usage:
        if self.floor is None:
            measure(FLOOR, self.environment)  # The first start makes Prefect's database.
            self.floor = self.median(FLOOR)
        return self.floor

    def project(self, inputs: Path, more_settings: str = "") -> Path:
        root = Path(tempfile.mkdtemp(dir=self.scratch), "project")
        measure([*LOADBOOK, "init", root, "--inputs", inputs, "--timezone", "America/New_York"], self.environment)
        with (root / "loadbook.yaml").open("a", encoding="utf-8") as settings:
            settings.write(more_settings)
        return root

    def cold(self, root: Path, months: int, repeats: int | None = None, **environment: str) -> Usage:
        def forget() -> None:
            for name in (".loadbook", "releases"):
                shutil.rmtree(root / name, ignore_errors=True)

        return self.median([*LOADBOOK, "run", root, "--months", months], forget, repeats, **environment)

    @contextmanager
    def running_server(self) -> Iterator[str]:
        server = Server(self.scratch)
        try:
            server.wait()
            yield server.url
        finally:
            server.stop(patience_seconds=10)

    def state(self) -> Iterator[Row]:
        floor, root = self.temporary_floor(), self.project(self.one)
        measure([*LOADBOOK, "run", root, "--months", 1], self.environment)  # Likewise, for loadbook's.
        cold = self.cold(root, 360)
        yield ratio("one state, 30 years, nothing cached", cold, floor, 1.2)
        yield "  its memory, with the server", f"{cold.gigabytes:.2f} GB", "under 1.5 GB", cold.gigabytes < 1.5
        with self.running_server() as url:
            floor = self.median(FLOOR, PREFECT_API_URL=url)
            again = self.median([*LOADBOOK, "run", root, "--months", 360], PREFECT_API_URL=url)
        yield ratio("the same again, on a running server", again, floor, 1)

    def panel(self) -> Iterator[Row]:
        yield ratio("panel, 36 months", self.cold(self.project(self.many), 36), self.temporary_floor(), 3)

    def demo(self) -> Iterator[Row]:
        root = self.scratch / "demo"
        measure([*LOADBOOK, "demo", root], self.environment)
        size = sum(path.stat().st_size for path in find_release(root).folder.rglob("*") if path.is_file()) / 1e6
        yield "the demo's release", f"{size:.0f} MB", "at most 220 MB", size <= 220

    def portfolio(self) -> Iterator[Row]:
        panel = self.cold(self.project(self.many), 36)
        root = self.project(cases.territories(self.many, self.scratch, 3000))
        large = self.cold(root, 36, 1)
        yield ratio("3,000 territories, over the panel", large, panel, 18)
        yield "  its main process", f"{large.own_gigabytes:.2f} GB", "at most 3 GB", large.own_gigabytes <= 3
        size = find_release(root).report.stat().st_size / 1e6
        yield "  its report's summary", f"{size:.1f} MB", "under 10 MB", size < 10

    def model(self) -> Iterator[Row]:
        command = [sys.executable, HERE / "model_speed.py", self.many, *([self.peers] if self.peers else [])]
        seconds = json.loads(measure(command, self.environment).output.splitlines()[-1])
        for peer, target in (("AutoARIMA", 100), ("AutoETS", 4)):
            times = seconds[peer] / seconds["loadbook"]
            shown = f"{times:.1f} x faster ({1000 * seconds['loadbook']:.1f} ms, {1000 * seconds[peer]:.0f} ms)"
            yield f"default sales model against {peer}", shown, f"at least {target} x", times >= target

    def commands(self) -> Iterator[Row]:
        root = self.project(self.one)
        floor = self.median([sys.executable, "-c", "import statsmodels.api"])
        first = measure([*LOADBOOK, "fit", root, "residential"], self.environment)

        text, years = (root / "loadbook.yaml").read_text(encoding="utf-8"), itertools.count(2008)

        def edit() -> None:  # A new sample each time, so that no fit is reused.
            (root / "loadbook.yaml").write_text(cases.with_sample_start(text, next(years)), encoding="utf-8")

        yield ratio(
            "fit after an edit, over importing statsmodels",
            self.median([*LOADBOOK, "fit", root, "residential"], edit),
            floor,
            1.5,
        )
        yield ratio("  the first time, which checks the inputs", first, floor, 1.5)
        listing = "import sys, atexit; atexit.register(lambda: print(*sys.modules)); import loadbook.cli.__main__"
        heavy = HEAVY & set(measure([sys.executable, "-P", "-c", listing, "--help"], self.environment).output.split())
        yield "--help", f"heavy imports: {', '.join(sorted(heavy)) or 'none'}", "none", not heavy

    def scaling(self) -> Iterator[Row]:
        """On a running server: a temporary one's start hides a small case's work, and leaves nothing to divide by."""
        with self.running_server() as url:
            yield from self._tenfold(url, self.median(FLOOR, PREFECT_API_URL=url))

    def _tenfold(self, url: str, floor: Usage) -> Iterator[Row]:
        for name, make, months in (
            (
                "territories (36, 360)",
                lambda times: self.project(cases.territories(self.many, self.scratch, 36 * times)),
                36,
            ),
            (
                "scenarios (2, 20)",
                lambda times: self.project(self.one, cases.scenarios(2 * times)),
                360,
            ),
            (
                "hourly rows (1, 10 territories)",
                lambda times: self.project(cases.hourly(self.one, self.scratch, times)),
                360,
            ),
        ):
            small, large = (self.cold(make(times), months, 1, PREFECT_API_URL=url) for times in (1, 10))
            above = [run.seconds - floor.seconds for run in (small, large)]
            times = above[1] / above[0] if above[0] > 0 else float("inf")
            shown = f"{times:.1f} x ({above[1]:.1f} s, {above[0]:.1f} s above the floor)"
            yield f"ten times the {name}", shown, "at most 11 x", times <= 11
            shown = f"{large.gigabytes / small.gigabytes:.2f} x ({large.gigabytes:.2f} GB, {small.gigabytes:.2f} GB)"
            yield "  its memory", shown, "bounded: under 1.5 x", large.gigabytes < 1.5 * small.gigabytes


def ratio(work: str, ours: Usage, floor: Usage, most: float) -> Row:
    times = ours.seconds / floor.seconds
    return (
        work,
        f"{times:.2f} x ({ours.seconds:.1f} s, floor {floor.seconds:.1f} s)",
        f"at most {most} x",
        times <= most,
    )


def main() -> None:
    parts = ["state", "panel", "demo", "model", "commands", "scaling", "portfolio"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--state", type=Path)
    parser.add_argument("--panel", type=Path)
    parser.add_argument("--peers", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    set_defaults(own_process=True)
    print("| Work | Measured | Target | |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        state = arguments.state or synthetic.write_state(Path(scratch, "state"))
        panel = arguments.panel or synthetic.write_panel(Path(scratch, "panel"))
        benchmark = Benchmark(Path(scratch), state.resolve(), panel.resolve(), arguments.peers, arguments.repeats)
        for part in arguments.only:
            for work, measured, target, met in getattr(benchmark, part)():
                print(f"| {work} | {measured} | {target} | {'met' if met else 'missed'} |", flush=True)


if __name__ == "__main__":
    main()
