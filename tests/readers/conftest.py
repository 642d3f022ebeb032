import openpyxl
import pandas as pd
import pytest

from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input


@pytest.fixture
def read(tmp_path):
    """Reads text, bytes, a frame or a workbook's sheets (a mapping of name to rows) as one input.

    Gives the frame and the findings by code, where a warning hides a note.
    """

    def read(content, name="sales", file=None, fiscal_year_start=7, beside=(), **options):
        path = tmp_path / (file or f"{name}.{'xlsx' if isinstance(content, dict) else 'csv'}")
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        elif isinstance(content, pd.DataFrame):
            content.to_csv(path, index=False)
        elif content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        output = read_input(
            name, tmp_path, [path, *beside], InputOptions(**options), "America/New_York", fiscal_year_start
        )
        findings = sorted(output.findings, key=lambda finding: finding.severity)
        return output.tables[name], {finding.code: finding for finding in findings}

    return read
