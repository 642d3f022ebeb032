"""The forms as CSV or Parquet files: long, unrounded, and with the same columns for every project."""

from contextlib import ExitStack
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from ...common.files import replacing
from ..cells import csv_text
from .filing import Filing
from .forms import FORMS


def write_files(filing: Filing, folder: Path, ending: str) -> list[Path]:
    """An empty form is written too, so that no file of an earlier export is left beside this one's."""
    about = filing.about()
    written = []
    with ExitStack() as renamed_at_the_end:
        for form in (None, *FORMS):
            table = filing.table(form) if form else pa.table({"item": list(about), "value": list(about.values())})
            written.append(folder / f"{form.name if form else 'about'}.{ending}")
            with renamed_at_the_end.enter_context(replacing(written[-1])).open("wb") as file:
                if ending == "csv":
                    pyarrow.csv.write_csv(
                        pa.table([_for_csv(column) for column in table.columns], table.column_names), file
                    )
                else:
                    pyarrow.parquet.write_table(table, file, compression="zstd")
    return written


def _for_csv(column: pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    if pa.types.is_timestamp(column.type):
        return column.cast(pa.timestamp("s", column.type.tz))
    if not pa.types.is_string(column.type):
        return column
    encoded = column.combine_chunks().dictionary_encode()
    return pa.array([csv_text(text) for text in encoded.dictionary.to_pylist()], pa.string()).take(encoded.indices)
