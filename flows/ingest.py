"""Read, then check: how every flow begins."""

from dataclasses import dataclass

from ..common.findings import Finding
from ..common.inputs import SPECS, inputs_used_by
from ..common.names import BASE_SCENARIO
from ..project.doubts import doubts
from ..project.settings import ForecastSettings, Settings
from ..project.snapshot import Snapshot
from ..runner.call import WHOLE, Result
from ..runner.runner import Handle, Runner
from ..steps import territories
from ..steps.territories import Territory
from ..tasks import inputs as tasks
from ..tasks import slices
from ..warehouse.contents import Contents
from ..warehouse.store import Part, Tables
from . import extracts, loading


@dataclass
class Ingested:
    territories: list[Territory]
    inputs: dict[str, Tables]
    """Each territory's checked inputs."""
    elsewhere: dict[str, list[str]]
    """For each territory, the classes, drivers and so on that only others have."""
    contents: Contents
    """With the findings so far."""
    handles: list[Handle]
    read: dict[str, Tables]
    """What reading each input gave, before the checks."""
    timezone: str

    @property
    def last_actual(self) -> dict[str, str]:
        """Each territory's last sales month, as a manifest has it."""
        return {own.name: f"{own.last_actual:%Y-%m}" for own in self.territories}

    def settings_of(self, settings: Settings, territory: str, scenario: str = BASE_SCENARIO) -> ForecastSettings:
        return settings.resolve(territory, scenario).allowing(self.elsewhere[territory])

    def label(self, text: str, territory: str) -> str:
        return f"{text} ({territory})" if len(self.territories) > 1 else text


def ingest(runner: Runner, snapshot: Snapshot, flow: str) -> Ingested:
    settings = snapshot.settings
    loading.targets(settings)
    read = extracts.read_queries(runner, snapshot)
    for name, files in snapshot.files.items():
        arguments = tasks.read_arguments(runner.store, snapshot, name, files)
        read[name] = runner.submit(tasks.read_input, f"read {name}", **arguments)
    read = {name: read[name] for name in SPECS if name in read}
    runner.wait("Reading inputs", read.values())
    limits = slices.for_checks(settings.resolve())
    sources = dict(read)
    if has_dates := isinstance(read["sales"].outcome, Result) and "billing_cycles" in read["sales"].result.tables():
        sources.setdefault("billing_cycles", read["sales"])
    checked = {
        name: runner.submit(
            tasks.check_input, f"check {name}", name=name, read=own.tables(names=[name]), settings=limits
        )
        for name, own in sources.items()
    }
    runner.wait("Checking inputs", checked.values())
    runner.finish()

    found = territories.territories(checked["sales"].result.tables(tasks.SUMMARY)["series"])
    territories.check_names(settings, found)
    held = {name: handle.result.parts.keys() - {tasks.SUMMARY} for name, handle in checked.items()}
    chosen, matching = territories.match(found, held)
    inputs = {territory: Tables(runner.store, {}) for territory in chosen}
    for territory, own in chosen.items():
        for name, key in own.items():
            inputs[territory].digests |= checked[name].result.parts[key].digests
    extracts.require_complete(runner.project, snapshot, inputs, checked["sales"].result.parts[tasks.SUMMARY].findings)
    together = runner.submit(
        tasks.check_together,
        "check the inputs against each other",
        after=checked.values(),
        settings=limits,
        inputs={territory: own.only(inputs_used_by("checks")) for territory, own in inputs.items()},
    )
    runner.finish()

    contents = Contents(flow, found[0].name if len(found) == 1 else None)
    not_used = _NOT_USED + _QUERY_INSTEAD * bool(snapshot.extracts)
    unused = [Finding("file_not_used", not_used, path) for path in snapshot.unused]
    if has_dates and "billing_cycles" in read:
        unused.append(Finding("bill_dates_not_used", _OWN_SCHEDULE, "billing_cycles", severity="note"))
    contents.add("read input", Part(findings=unused + matching.findings))
    contents.add("check settings", Part(findings=doubts(settings)))
    contents.add("extract", Part(findings=[each for own in snapshot.extracts.values() for each in own.findings]))
    for handles, part in ((read.values(), WHOLE), (checked.values(), tasks.SUMMARY), ([together], WHOLE)):
        for handle in handles:
            step = "read input" if handle in read.values() else handle.step
            contents.add(step, Part(findings=handle.result.parts[part].findings))
    names = (
        {name: handle.result.tables(tasks.SUMMARY)["names"] for name, handle in checked.items()} if found[1:] else {}
    )
    elsewhere = territories.names_elsewhere(chosen, names, snapshot.settings_text)
    return Ingested(
        found,
        inputs,
        elsewhere,
        contents,
        [together],
        {name: own.result.tables() for name, own in read.items()},
        settings.timezone,
    )


_OWN_SCHEDULE = "Billing days come from the `billing_cycles` input. Without it they would come from the bills' dates."
_NOT_USED = (
    "This file is no known input, so it was not read. Rename it, or give its path under `inputs` in the settings."
)
_QUERY_INSTEAD = " An input that has a `query` takes no files."
