"""`loadbook export`: a release as a workbook, or as CSV or Parquet files."""

from pathlib import Path

from ...common.errors import InputError
from ...common.files import replacing
from ...warehouse.connect import open_parquet
from ...warehouse.releases import MANIFEST, RELEASES, Release
from .files import write_files
from .filing import Filing
from .workbook import write_workbook

FORMATS = ("xlsx", "csv", "parquet")


def export_release(
    release: Release, output: Path, format: str | None, years: str, scenario: str, territory: str | None
) -> list[Path]:
    """The files written. `output` is the workbook, or for CSV and Parquet a folder."""
    ending = _ending(output, format)
    check_place(release, output, ending)
    release.require_whole("tables/")
    with open_parquet(release) as connection:
        filing = Filing(connection, release, years, scenario, territory)
        folder = output.parent if ending == "xlsx" else output
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if ending != "xlsx":
                return write_files(filing, folder, ending)
            with replacing(output) as scratch, scratch.open("wb") as file:
                write_workbook(filing, file)
        except (PermissionError, FileExistsError, NotADirectoryError, IsADirectoryError) as error:
            raise InputError(
                f"{output} cannot be written: {error.strerror}. Close any program that has it open, "
                "or choose another --output."
            ) from None
    return [output]


def _ending(output: Path, format: str | None) -> str:
    given = output.suffix.lower().removeprefix(".")
    if format is None and given not in FORMATS:
        raise InputError(
            f"The format of {output} cannot be told from its ending. "
            "End it in .xlsx for a workbook, or add --format csv or --format parquet for a folder of files."
        )
    if format is not None and format not in FORMATS:
        raise InputError(f"There is no format `{format}`. Choose from: {', '.join(FORMATS)}.")
    if format == "xlsx" and given != "xlsx":
        raise InputError(f"Excel opens a workbook only if its name ends in .xlsx, and {output} does not. Rename it.")
    if format and given in FORMATS and given != format:
        raise InputError(f"{output} ends in .{given}, but --format is {format}. Change one of them.")
    return format or given


def check_place(release: Release, output: Path, ending: str) -> None:
    place = output.resolve()
    in_a_release = any(each.parent.name == RELEASES and (each / MANIFEST).is_file() for each in (place, *place.parents))
    if in_a_release or place.is_relative_to(release.folder.parent.resolve()):
        raise InputError(f"{output} is among a project's releases, which never change. Choose another --output.")
    if ending == "xlsx" and place.is_dir():
        raise InputError(f"{output} is a folder. Give the workbook another name.")
    if ending != "xlsx" and place.is_file():
        raise InputError(f"{output} is a file, and each form is written to its own {ending} file. Name a folder.")
