"""The record: findings, assumptions and the hashes of the inputs."""

from collections.abc import Mapping

import yaml

from ....common.findings import size_text
from ....common.names import BASE_SCENARIO
from ....common.wording import count
from ....warehouse.releases import Manifest
from ..data import Row, grouped
from ..document import Block, Facts, Fold, Link, Section, Table, Text, page_id
from ..wording import title

BREAK = "forecast_breaks_from_history"
BREAKS_SHOWN = 3
LARGEST_SHOWN = 10


def findings(rows: list[Row], flow: str) -> Section:
    by_severity = grouped([row for row in rows if row["flow"] == flow], "severity")
    warnings, notes = by_severity.get("warning", []), by_severity.get("note", [])
    blocks: list[Block] = [
        Text(
            f"{count(len(warnings), 'warning')} and {count(len(notes), 'note')}. Whatever was filled, dropped, assumed "
            "or substituted is listed here. A warning asks for a look; a note records an ordinary choice."
        )
    ]
    blocks += [_table("Warnings, the largest first", warnings)] if warnings else []
    blocks += [Fold("Notes", [_table("", notes)], str(len(notes)))] if notes else []
    return Section("findings", "Findings", blocks)


def portfolio_findings(by_territory: Mapping[str, list[Row]], flow: str) -> Section:
    """The largest warnings, a count of each kind, and in full those that belong to no territory."""
    shared = [row for row in by_territory.get("", []) if row["flow"] == flow]
    warnings = [row for row in _ranked_warnings(by_territory, flow) if row["territory"]]
    largest = [row for row in warnings if row["code"] == BREAK or _size(row)][:LARGEST_SHOWN]
    kinds = [
        [
            code,
            f"{found[0]['territory']}: {found[0]['message']}",
            str(len(grouped(found, "territory"))),
            str(len(found)),
        ]
        for code, found in grouped(warnings, "code").items()
    ]
    total = count(len(warnings), "warning")
    blocks: list[Block] = [Text(f"The territories have {total}. Each territory's page lists its own, with its notes.")]
    if largest:
        blocks.append(_table("The largest warnings", largest, with_territory=True))
    if kinds:
        blocks.append(Table("By kind", ["Code", "For example", "Territories", "Warnings"], kinds, 2, style="findings"))
    blocks += [_table("Findings for all territories", shared)] if shared else []
    return Section("findings", "Findings", blocks)


def breaks_from_history(by_territory: Mapping[str, list[Row]]) -> list[Block]:
    """The alerts that open a page whose forecast does not go on from its history."""
    found = [row for row in _ranked_warnings(by_territory, "forecast") if row["code"] == BREAK]
    is_portfolio = len(by_territory.keys() - {""}) > 1
    blocks: list[Block] = []
    for row in found[:BREAKS_SHOWN]:
        where = " ".join(filter(None, [row["territory"] if is_portfolio else "", _scenario(row)]))
        link = Link(f"See {row['territory']}", page_id("forecast", row["territory"])) if is_portfolio else None
        blocks.append(Text(f"{where}: {row['message']}" if where else row["message"], "alert", link))
    if more := len(found[BREAKS_SHOWN:]):
        link = Link("See the findings", "forecast/findings") if is_portfolio else None
        blocks.append(Text(f"The findings hold {count(more, 'more break')} from history.", "alert", link))
    return blocks


def _ranked_warnings(by_territory: Mapping[str, list[Row]], flow: str) -> list[Row]:
    rows = (row for own in by_territory.values() for row in own if row["flow"] == flow and row["severity"] == "warning")
    return sorted(rows, key=lambda row: row["place"])


def _scenario(row: Row) -> str:
    return f"in scenario {row['scenario']}" if row["scenario"] not in (BASE_SCENARIO, None, "") else ""


def _size(row: Row) -> str:
    return size_text(row["size_pct"], row["class_share_pct"])


def _table(heading: str, rows: list[Row], with_territory: bool = False) -> Table:
    cells = []
    for row in rows:
        about = " ".join(filter(None, [row["subject"], _scenario(row)]))
        about = ", ".join(filter(None, [row["territory"] if with_territory else "", about]))
        cells.append([row["code"], about, row["message"], row["evidence"] or "", _size(row)])
    columns = 5 if any(row[-1] for row in cells) else 4
    header = ["Code", "About", "What was seen and done", "Evidence", "Size"][:columns]
    return Table(heading, header, [row[:columns] for row in cells], columns, style="findings")


def assumptions(manifest: Manifest) -> Section:
    facts = [("Release", manifest.id), ("Published", manifest.published_at), ("Time zone", manifest.timezone)]
    blocks: list[Block] = []
    if manifest.forecast_release:
        facts += [("Horizon", count(manifest.horizon_months, "month")), ("Weather", title(manifest.weather))]
        facts.append(("Scenarios", ", ".join(manifest.scenarios)))
    if manifest.forecast_release not in ("", manifest.id):
        carried = (
            f"The forecast is carried unchanged from release {manifest.forecast_release}, whose report gives the "
            f"settings and inputs that made it. Those below are this {manifest.kind}'s."
        )
        blocks.append(Text(carried))
    facts.append(("Software", ", ".join(f"{name} {version[:12]}" for name, version in manifest.versions.items())))
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    settings = yaml.dump(manifest.settings, Dumper=dumper, sort_keys=False, default_flow_style=None, allow_unicode=True)
    blocks += [
        Facts(facts),
        Table("Inputs", ["File", "SHA-256"], list(manifest.inputs.items()), 2, style="hashes"),
        Fold("Settings", [Text(settings, "code")], "those not listed have their defaults"),
    ]
    return Section("assumptions", "Assumptions and inputs", blocks)
