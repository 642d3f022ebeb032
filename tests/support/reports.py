"""Reads the report and the workbook back."""

import html
import json
import re

import pytest

from loadbook.report.export.workbook import HEADING_ROW
from loadbook.report.html import write_report


def written(release, previous=None):
    write_report(release, previous)
    return release.report.read_text(encoding="utf-8").split("<main>")[1].split("</main>")[0]


def words(page):
    without_scripts = re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", without_scripts)).split())


def plots(page, title):
    """The traces of each view of the first chart with this title, as values by year, month or hour."""
    found = re.search(rf'<h3>{title}</h3>.*?<script type="application/json">(.*?)</script>', page, re.DOTALL)
    return [
        {
            trace["name"]: {trace["first"] + at: y / 10 ** plot["decimals"] for at, y in enumerate(trace["y"])}
            for trace in plot["traces"]
        }
        for plot in json.loads(found.group(1))
    ]


def rows(sheet):
    header, *body = sheet.iter_rows(min_row=HEADING_ROW + 1, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in body]


def by_year(sheet):
    return {row.get("Year") or row["Fiscal year"]: row for row in rows(sheet)}


def figures(row):
    """Those after the year and its basis."""
    return pytest.approx(list(row.values())[2:])
