"""`report.html`: one file that needs no network. A large portfolio's territories are in a folder beside it."""

import base64
import gzip
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from ...common.errors import LoadbookError
from ...warehouse.connect import open_release
from ...warehouse.releases import Release
from .data import ASSETS, Queries
from .pages import pages
from .sections.bridge import Earlier

MOST_TERRITORIES_IN_ONE_FILE = 150
PAGES_A_PART = 25


def write_report(release: Release, previous: Release | None, earlier: Earlier | None = None) -> None:
    """A territory's page is compressed, and is unpacked by the browser when it is opened."""
    templates = _templates()
    plain, packed = {}, {}
    with open_release(release) as connection:
        tables = Queries(connection)
        name = tables.rows("release")[""][0]["name"]
        is_in_parts = len(tables.rows("territories") or tables.rows("backtest_scores")) > MOST_TERRITORIES_IN_ONE_FILE
        for page in pages(tables, release, previous, name, earlier or Earlier()):
            html = templates.get_template("page.html").render(page=page)
            if "-" not in page.id:
                plain[page.id] = html
                continue
            text = base64.b64encode(gzip.compress(html.encode(), 3, mtime=0)).decode()
            if is_in_parts:
                packed[page.id] = (page.title, "", _add_to_part(release, len(packed) // PAGES_A_PART, page.id, text))
            else:
                packed[page.id] = (page.title, text, "")
    scripts = [_plotly(), ASSETS / "charts.js", ASSETS / "report.js"]
    templates.get_template("report.html").stream(
        name=name,
        manifest=release.manifest,
        plain=plain,
        packed=packed,
        is_in_parts=is_in_parts,
        style=(ASSETS / "report.css").read_text(encoding="utf-8"),
        scripts=[path.read_text(encoding="utf-8") for path in scripts],
    ).dump(str(release.report), encoding="utf-8")


def _add_to_part(release: Release, part: int, page: str, text: str) -> str:
    """Gives the part's address from the report. It is a script, the one thing that a page on a disk may load."""
    address = f"report-pages/{part + 1}.js"
    path = release.report.parent / address
    path.parent.mkdir(exist_ok=True)
    with path.open("a", encoding="ascii") as file:
        file.write(f"""document.querySelector('[data-packed="{page}"]').textContent = "{text}";\n""")
    return address


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["with_code"] = _with_code
    return templates


def _with_code(text: str) -> Markup:
    """Escaped, with the names that a finding puts in backticks set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _plotly() -> Path:
    """Plotly.js as the plotly package ships it, found without the cost of importing the package."""
    spec = find_spec("plotly")
    if spec and spec.origin and (path := Path(spec.origin).parent / "package_data" / "plotly.min.js").is_file():
        return path
    raise LoadbookError("The report needs Plotly.js, from the package plotly. Install it with `pip install plotly`.")
