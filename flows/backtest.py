"""The order of a backtest's steps. Its release carries the current forecast unchanged."""

from ..project.snapshot import Snapshot
from ..runner.call import WHOLE
from ..runner.runner import Runner
from ..tasks import backtest as tasks
from ..tasks import release
from ..warehouse.releases import current_release
from ..warehouse.schema import tables_of
from .finish import Published, publish
from .ingest import ingest


def backtest(runner: Runner, snapshot: Snapshot) -> Published:
    ingested = ingest(runner, snapshot, "backtest")
    with runner.spread(len(ingested.territories)):
        tested = {
            name: runner.submit(
                tasks.backtest,
                ingested.label("forecast from past origins", name),
                after=ingested.handles,
                settings=ingested.settings_of(snapshot.settings, name),
                inputs=inputs,
            )
            for name, inputs in ingested.inputs.items()
        }
        runner.wait("Forecasting from past origins", tested.values())
    runner.finish()

    for name, handle in tested.items():
        ingested.contents.add(handle.step, handle.result.parts[WHOLE], name)
    current = current_release(runner.project)
    built = runner.submit(
        release.carry_forecast,
        "record the backtest",
        after=tested.values(),
        store=runner.store,
        contents=ingested.contents,
        carried=current,
        replaced=tables_of("backtest"),
    )
    return publish(runner, snapshot, built, "backtest", release.Forecast.carried_from(current))
