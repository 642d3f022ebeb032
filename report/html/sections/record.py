"""The record: findings, assumptions and the hashes of the inputs."""

from collections.abc import Mapping

import yaml

from ....common.names import BASE_SCENARIO
from ....common.wording import count
from ....warehouse.releases import Manifest
from ..data import Row, grouped
from ..document import Block, Facts, Fold, Section, Table, Text
from ..wording import title


def findings(rows: list[Row], flow: str) -> Section:
    by_severity = grouped([row for row in rows if row["flow"] == flow], "severity")
    warnings, notes = by_severity.get("warning", []), by_severity.get("note", [])
    blocks: list[Block] = [
        Text(
            f"{count(len(warnings), 'warning')} and {count(len(notes), 'note')}. Whatever was filled, dropped, assumed "
            "or substituted is listed here. A warning asks for a look; a note records an ordinary choice."
        )
    ]
    blocks += [_table("Warnings", warnings)] if warnings else []
    blocks += [Fold("Notes", [_table("", notes)], str(len(notes)))] if notes else []
    return Section("findings", "Findings", blocks)


def portfolio_findings(by_territory: Mapping[str, list[Row]], flow: str) -> Section:
    """Those that belong to no territory in full, and a count of the others' warnings."""
    shared = [row for row in by_territory.get("", []) if row["flow"] == flow]
    own = [row for name, rows in by_territory.items() if name for row in rows if row["flow"] == flow]
    by_code = grouped([row for row in own if row["severity"] == "warning"], "code")
    rows = [
        [
            code,
            f"{found[0]['territory']}: {found[0]['message']}",
            str(len(grouped(found, "territory"))),
            str(len(found)),
        ]
        for code, found in sorted(by_code.items(), key=lambda pair: -len(pair[1]))
    ]
    total = count(sum(map(len, by_code.values())), "warning")
    blocks: list[Block] = [Text(f"The territories have {total}. Each territory's page lists its own, with its notes.")]
    blocks += [Table("", ["Code", "For example", "Territories", "Warnings"], rows, 2, style="findings")] if rows else []
    blocks += [_table("Findings for all territories", shared)] if shared else []
    return Section("findings", "Findings", blocks)


def _table(heading: str, rows: list[Row]) -> Table:
    cells = []
    for row in rows:
        scenario = f"in scenario {row['scenario']}" if row["scenario"] not in (BASE_SCENARIO, None, "") else ""
        about = " ".join(filter(None, [row["subject"], scenario]))
        cells.append([row["code"], about, row["message"], row["evidence"] or ""])
    return Table(heading, ["Code", "About", "What was seen and done", "Evidence"], cells, 4, style="findings")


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
