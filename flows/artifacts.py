"""What a run shows in Prefect's UI: its results and its findings."""

import re

from prefect.artifacts import create_markdown_artifact
from prefect.logging import get_run_logger

from ..warehouse import summary
from ..warehouse.connect import open_release
from ..warehouse.summary import Rows
from .finish import Published
from .loading import described

SHOWN_FINDINGS = 200


def attach(published: Published) -> None:
    """The release is already out, so a server that refuses an artifact does not fail the run."""
    release = published.release
    kind = release.manifest.kind
    with open_release(release) as connection:
        results = summary.results(connection, kind)
        findings = summary.findings(connection, kind, SHOWN_FINDINGS)
    steps = f"{len(published.ran)} steps ran and {len(published.reused)} were reused."
    steps = " ".join([steps, *(_text(described(loaded)) for loaded in published.loaded)])
    try:
        create_markdown_artifact(
            f"# Release {release.id}\n\n{steps} The report is {_text(release.report)}.\n\n{_table(results)}",
            key=f"loadbook-{kind}-results",
            description=f"Results of release {release.id}",
        )
        create_markdown_artifact(
            f"# Findings of release {release.id}\n\nWarnings first, up to {SHOWN_FINDINGS}.\n\n{_table(findings)}",
            key=f"loadbook-{kind}-findings",
            description=f"Findings of release {release.id}",
        )
    except Exception as error:
        get_run_logger().warning("The artifacts could not be attached: %s", error)


def _table(rows: Rows) -> str:
    lines = [rows.columns, *rows.formatted()]
    cells = [[_text(cell) for cell in line] for line in lines]
    cells.insert(1, ["---"] * len(rows.columns))
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _text(value: object) -> str:
    """Users' names stay text: whatever Markdown or HTML would act on is escaped."""
    return re.sub(r"[\\*\[\]<>|~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(str(value).replace("`", "").split()))
