"""The order of the monthly validation's steps. Nothing is refitted."""

import datetime

from ..common.inputs import inputs_used_by
from ..project.snapshot import Snapshot
from ..runner.call import WHOLE
from ..runner.runner import Runner
from ..tasks import validation as tasks
from ..tasks.release import Forecast
from ..warehouse.releases import find_release, real_forecasts, standing_releases
from ..warehouse.schema import tables_of
from ..warehouse.stored_forecast import choose_forecast
from .finish import Published, publish
from .ingest import ingest


def validate(runner: Runner, snapshot: Snapshot, against: str | None = None) -> Published:
    current = find_release(runner.project)
    ingested = ingest(runner, snapshot, "validation")
    stored = choose_forecast(runner.project, ingested.last_actual, against)
    stored.require_whole("tables/")
    compared = {
        name: runner.submit(
            tasks.compare_with_forecast,
            ingested.label("compare bills with the forecast", name),
            after=ingested.handles,
            settings=snapshot.settings.resolve(name),
            territory=name,
            inputs=inputs.only(inputs_used_by("published")),
            against=stored,
            today=datetime.date.today(),
        )
        for name, inputs in ingested.inputs.items()
    }
    runner.wait("Comparing bills with the forecast", compared.values())
    runner.finish()

    for name, handle in compared.items():
        ingested.contents.add(handle.step, handle.result.parts[WHOLE], name)
    built = runner.submit(
        tasks.record_validation,
        "record the validation",
        after=compared.values(),
        store=runner.store,
        contents=ingested.contents,
        carried=current,
        replaced=[name for name in tables_of("validation") if name != "forecast_record"],  # That one is added to.
        sales={name: inputs.only(["sales"]) for name, inputs in ingested.inputs.items()},
        forecasts=real_forecasts(standing_releases(runner.project)),
        against=stored,
    )
    return publish(runner, snapshot, built, "validation", Forecast.carried_from(current), stored.id)
