"""Writes docs/tables.md from the files in `sql/`: `python -m loadbook.warehouse.reference`."""

from pathlib import Path

from . import schema
from .audits import audit_names, promise
from .connect import connect

HEAD = """\
# Tables

Written from the files in `sql/` by `make docs`. The same words are in each warehouse as comments, which
`duckdb_columns()` and most SQL clients show. Every table is also a Parquet file in its release's `tables/` folder.
[Useful queries](queries.md) shows them at work.

These columns mean the same wherever they appear, and are only named below:
"""


def page() -> str:
    with connect() as connection:
        schema.create_tables(connection)
        types = schema.columns(connection)
    lines = [HEAD, "| Column | Meaning |", "|---|---|"]
    lines += [f"| `{column}` | {meaning} |" for column, meaning in schema.SHARED_COLUMNS.items()]
    for folder in ("tables", "views"):
        found = dict(sorted(schema.relations(folder).items()))
        lines += ["", f"## {folder.capitalize()}", "", ", ".join(f"[{name}](#{name})" for name in found)]
        for name, relation in found.items():
            shared = ", ".join(f"`{column}`" for column in types[name] if column not in relation.comments)
            lines += ["", f"### {name}", "", relation.description, "", f"Has {shared}, and:", ""]
            lines += ["| Column | Type | Meaning |", "|---|---|---|"]
            lines += [
                f"| `{column}` | {_short(kind)} | {relation.comments[column].replace('|', '&#124;')} |"
                for column, kind in types[name].items()
                if column in relation.comments
            ]
    lines += ["", "## Audits", "", "All of these run before every publish, and one failing row stops it.", ""]
    lines += [f"- `{name}`: {promise(name)}" for name in audit_names()]
    return "\n".join(lines) + "\n"


def _short(kind: str) -> str:
    return "timestamptz" if kind == "TIMESTAMP WITH TIME ZONE" else kind.lower()


if __name__ == "__main__":
    Path("docs/tables.md").write_text(page(), encoding="utf-8")
