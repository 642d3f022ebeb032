"""Extract, then read, each input that is a query; and refuse a result that looks half loaded."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..common.errors import InputError, LoadbookError
from ..common.findings import Finding
from ..common.inputs import SPECS
from ..common.names import WHOLE_CLASS
from ..project.extracts import Extract, read_extracts, source_of
from ..project.snapshot import Snapshot
from ..readers.catalog import KEPT_EXTRACTS, private_files
from ..runner.runner import Handle, Runner
from ..tasks import extracts as tasks
from ..warehouse.releases import current_release
from ..warehouse.store import Tables

LEAST_SHARE_OF_ROWS = 0.9
"""Of those that the query gave for the current release. A rolling window loses far fewer."""
INCOMPLETE = "extract_incomplete"


def read_queries(runner: Runner, snapshot: Snapshot) -> dict[str, Handle]:
    """Adds each to `snapshot.extracts`. Rows that are not private go to the store, for the release to keep."""
    if snapshot.is_reproduction:
        runner.notices.append(f"{KEPT_EXTRACTS} stands for the databases, so none was read or loaded.")
    else:
        runner.notices += [
            f"inputs/{name}.aggregate stands for `inputs.{name}.query`, which was not sent."
            for name, options in snapshot.settings.inputs.items()
            if options.query and name in snapshot.files
        ]
    return {name: _read_query(runner, snapshot, name) for name in snapshot.queries}


def _read_query(runner: Runner, snapshot: Snapshot, name: str) -> Handle:
    from ..databases.scratch import private_folder

    with private_folder() as folder:
        if snapshot.is_reproduction:
            tasks.fetch_kept(runner.project, name, made := snapshot.extracts[name], folder)
        else:
            work = partial(tasks.extract, runner.project, snapshot.settings, name, folder, runner.notices)
            made = runner.perform("extract", name, work)
        arguments = tasks.read_arguments(runner.store, snapshot, name, made, folder)
        read = runner.submit_here(tasks.read_extract, f"read {name}", **arguments)
        runner.wait("Reading inputs", [read])
        runner.finish()
        path = folder / source_of(name)
        if not (is_private := bool(private_files(name, folder, [path], arguments["options"]))):
            runner.store.put_file(path)
    snapshot.extracts[name] = replace(made, private=is_private, last_period=_last_period(name, read.result.tables()))
    return read


def _last_period(name: str, read: Tables) -> str:
    """Only of what is recorded as time goes by. An outlook or a plan may well be cut short."""
    if name not in ("sales", "weather", "degree_days", "hourly_load", "monthly_peaks", "accounting"):
        return ""
    time = SPECS[name].time
    return f"{read[name][time.name].max():{'%Y-%m' if time.kind == 'month' else '%Y-%m-%d'}}"


def require_complete(project: Path, snapshot: Snapshot, inputs: Mapping[str, Tables], of_sales: list[Finding]) -> None:
    """Whoever saves a file has looked at it. A schedule reads a table whether or not its own load has ended."""
    if snapshot.is_reproduction or not snapshot.queries:
        return
    before: dict[str, Extract] = {}
    with suppress(LoadbookError):  # A damaged release stops no run.
        before = (read_extracts(release.folder) if (release := current_release(project)) else None) or {}
    for name in snapshot.queries:
        made = snapshot.extracts[name]
        signs = [*_losses(made, before.get(name)), *(_short_months(inputs, of_sales) if name == "sales" else ())]
        said = " ".join(signs[:5] + [f"There are {len(signs) - 5} more such signs."] * (len(signs) > 5))
        if signs and snapshot.settings.inputs[name].incomplete == "refuse":
            raise InputError(
                f"The result of `inputs.{name}.query` looks half loaded. {said} Try again when its table is complete, "
                f"or have the query leave out a month that is still open. If the rows are right, set "
                f"`inputs.{name}.incomplete` to `warn` for this run."
            )
        if signs:
            warning = Finding(INCOMPLETE, f"The query's result looks half loaded, and was used. {said}", name)
            snapshot.extracts[name] = replace(made, findings=[*made.findings, warning])


def _losses(made: Extract, before: Extract | None) -> Iterator[str]:
    if before and before.query == made.query:
        if made.rows < LEAST_SHARE_OF_ROWS * before.rows:
            yield f"It has {made.rows:,} rows, and had {before.rows:,} for the current release."
        if made.last_period < before.last_period:
            yield f"It ends in {made.last_period}, and went to {before.last_period} for the current release."


def _short_months(inputs: Mapping[str, Tables], findings: list[Finding]) -> Iterator[str]:
    """From what the checks made of each territory's last month. They know an off season from a class that is late."""
    for territory, own in inputs.items():
        sales = own.only(["sales"])["sales"]
        before, last = ([None, *sorted(sales["month"].unique())])[-2:]
        names = sales["customer_class"]
        if "region" in sales:
            names = names.where(sales["region"].isin(["", WHOLE_CLASS]), names + " / " + sales["region"])
        is_last, place = sales["month"] == last, f" in {territory}" * (len(inputs) > 1)
        if short := sorted(set(names[is_last & ~sales["in_fit"]])):
            yield f"{last:%Y-%m} is only partly billed{place}, for {', '.join(short)}."
        ended = {
            each.subject for each in findings if each.code == "class_ends_early" and each.territory in ("", territory)
        }
        if late := sorted(ended & set(names[sales["month"] == before]) - set(names[is_last])):
            yield f"{last:%Y-%m} has no sales{place} for {', '.join(late)}, which had some the month before."
