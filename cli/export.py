"""`loadbook export`."""

from argparse import Namespace
from pathlib import Path

from ..warehouse import releases as stored
from .published import project_of
from .terminal import print_json


def export(arguments: Namespace) -> None:
    from ..report.export import export_release

    release = stored.find_release(project := project_of(arguments), arguments.release)
    if arguments.weather_years is not None:
        from .export_hours import export_weather_years

        export_weather_years(project, release, arguments)
        return
    written = export_release(
        release, Path(arguments.output), arguments.format, arguments.years, arguments.scenario, arguments.territory
    )
    if arguments.json:
        print_json({"release": release.id, "files": written})
    else:
        print(
            f"Wrote release {release.id} to {arguments.output}" + (f" ({len(written)} files)." if written[1:] else ".")
        )
