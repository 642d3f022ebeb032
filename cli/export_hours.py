"""`loadbook export --weather-years`."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from ..common.errors import InputError
from ..common.files import replacing
from ..common.wording import count
from ..flows.weather_years import WeatherYears, weather_years
from ..report.cells import csv_text
from ..report.export import check_place
from ..warehouse.releases import Release
from .terminal import print_json

FORMATS = ("csv", "parquet")
SHOWN_TERRITORIES = 10


def export_weather_years(project: Path, release: Release, arguments: Namespace) -> None:
    year, is_fiscal = arguments.weather_years, arguments.years == "fiscal"
    file = _file(Path(arguments.output), arguments.format, year)
    check_place(release, file.parent, "csv")
    request = weather_years(project, release, year, is_fiscal, arguments.scenario, arguments.territory)
    summaries: list[dict[str, Any]] = []
    _write(file, _tables(request, _format(file), summaries))
    if arguments.json:
        print_json(
            {"release": request.release.id, "files": [file], "territories": summaries, "left_out": request.left_out}
        )
        return
    print(f"Wrote the hours of {'fiscal ' * is_fiscal}{year} in release {request.release.id} to {file}.")
    for own in summaries[:SHOWN_TERRITORIES]:
        years, name = own["weather_years"], f"{own['territory']}: " * (len(request.release.manifest.last_actual) > 1)
        print(
            f"  {name}{count(len(years), 'weather year')} from {years[0]} to {years[-1]}. Their median peak is "
            f"{own['median_peak_mw']:,.1f} MW, beside the published 1-in-2 peak of {own['published_peak_mw']:,.1f} MW."
        )
    for name, why in list(request.left_out.items())[:SHOWN_TERRITORIES]:
        print(f"Warning: `{name}` is left out: {why}.", file=sys.stderr)
    if max(len(summaries), len(request.left_out)) > SHOWN_TERRITORIES:
        written = count(len(summaries), "territory", "territories")
        print(f"In all, {written} written and {len(request.left_out):,} left out. --json lists them.")


def _format(file: Path) -> str:
    return file.suffix.lower().removeprefix(".")


def _file(output: Path, format: str | None, year: int) -> Path:
    """`output` itself if it ends in a format, and else a file in that folder."""
    given = _format(output)
    if "xlsx" in (format, given) or (format is None and given not in FORMATS):
        raise InputError(
            "--weather-years writes Parquet or CSV. End --output in .parquet or .csv, or name a folder and a --format."
        )
    if format and given in FORMATS and given != format:
        raise InputError(f"{output} ends in .{given}, but --format is {format}. Change one of them.")
    file = output if given in FORMATS else output / f"weather_years_{year}.{format}"
    if file.is_dir():
        raise InputError(f"{file} is a folder. Give the file another name.")
    return file


def _tables(request: WeatherYears, format: str, summaries: list[dict[str, Any]]) -> Iterator[pa.Table]:
    """Adds each territory's summary to `summaries`."""
    for territory, hours in request.hours():
        peak_mw = hours.groupby("weather_year")["load_mw"].max()
        summaries.append(
            {
                "territory": territory,
                "weather_years": peak_mw.index.tolist(),
                "median_peak_mw": float(peak_mw.median()),
                "published_peak_mw": request.published_peak_mw(territory),
            }
        )
        labels = {"release": request.release.id, "territory": territory, "scenario": request.scenario}
        columns = {
            name: pa.repeat(csv_text(text) if format == "csv" else text, len(hours)) for name, text in labels.items()
        }
        hours = hours.astype({"hour_start": "datetime64[s, UTC]", "local_time": "datetime64[s]"})
        yield pa.table(columns | {name: pa.array(column) for name, column in hours.items()})


def _write(file: Path, tables: Iterator[pa.Table]) -> None:
    """A territory at a time. Nothing is made until the first is ready, and nothing replaced until the last is."""
    first = next(tables)
    with ExitStack() as opened:
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            sink = opened.enter_context(opened.enter_context(replacing(file)).open("wb"))
        except (PermissionError, FileExistsError, NotADirectoryError) as error:
            raise InputError(f"{file} cannot be written: {error.strerror}. Choose another --output.") from None
        writer = opened.enter_context(
            pyarrow.csv.CSVWriter(sink, first.schema)
            if _format(file) == "csv"
            else pyarrow.parquet.ParquetWriter(sink, first.schema, compression="zstd")
        )
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)
