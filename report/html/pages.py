"""Which pages a release has, and the order of their sections."""

from collections.abc import Iterator
from dataclasses import replace

import duckdb

from ...common.errors import LoadbookError
from ...warehouse.releases import Manifest, Release
from .backtest import backtest_pages
from .data import Queries, Row, Territory
from .document import Block, Link, Page, Section, Text, page_id
from .portfolio import Portfolio
from .sections.answer import answer
from .sections.bridge import Bridge, Earlier
from .sections.changes import Comparison
from .sections.class_peaks import class_peaks
from .sections.equations import equations
from .sections.large_loads import large_loads
from .sections.peak import peak
from .sections.ranges import ranges
from .sections.record import assumptions, breaks_from_history, findings, portfolio_findings
from .sections.revenue import revenue
from .sections.sales import sales_by_class
from .sections.scenarios import scenarios
from .sections.walk import walk
from .sections.weather import weather
from .validation import validation_pages, verdict
from .wording import month_name

_OBSERVED = "This run used recorded weather past the last bill. It is a test of the models, and not a forecast."


def pages(tables: Queries, release: Release, previous: Release | None, name: str, earlier: Earlier) -> Iterator[Page]:
    """One at a time, so that a portfolio's are never all in memory. The report opens on the first."""
    manifest = release.manifest
    territories = tables.territories()
    if territories:
        yield from _forecast_pages(tables, territories, release, previous, name, earlier)
    if manifest.kind == "validation" or tables.rows("validation_status"):
        yield from validation_pages(tables, manifest, name)
    if manifest.kind == "backtest" or tables.rows("backtest_scores"):
        yield from backtest_pages(tables, name)
    if not territories:
        yield Page("forecast", name, "This release holds no forecast", [assumptions(manifest)])


def _forecast_pages(
    tables: Queries,
    territories: list[Territory],
    release: Release,
    previous: Release | None,
    name: str,
    earlier: Earlier,
) -> Iterator[Page]:
    manifest = release.manifest
    comparison, no_comparison = _compared(previous, release, earlier)
    bridge = Bridge(earlier, release)
    warnings: list[Block] = [Text(_OBSERVED, "alert")] if manifest.weather == "observed" else []
    validated = verdict(tables) if manifest.kind == "validation" else None
    notices = warnings + ([replace(validated, link=Link("See the validation", "validation"))] if validated else [])
    if manifest.kind == "backtest":
        notices.append(
            Text("This release adds a backtest to the forecast.", "good", Link("See the backtest", "backtest"))
        )
    found = tables.rows("findings")
    if len(territories) == 1:
        (own,) = territories
        summary = _framed(answer(own, comparison), breaks_from_history(found) + notices, no_comparison)
        changes = [comparison.section(own, with_sources=True)] if comparison else []
        rest = _detail(own, manifest, found.get("", []) + own.rows("findings"))
        yield Page(
            "forecast", name, _span(own), [summary, *bridge.sections([own]), *changes, *rest, assumptions(manifest)]
        )
        return
    portfolio = Portfolio(territories, comparison)
    sections = [_framed(portfolio.summary(manifest.scenarios), breaks_from_history(found) + notices, no_comparison)]
    sections += bridge.sections(territories)
    if comparison:
        sections.append(portfolio.changes(comparison))
    sections += [portfolio.index(), portfolio_findings(found, "forecast"), assumptions(manifest)]
    yield Page("forecast", name, f"Forecast of {len(territories)} territories", sections)
    for own in territories:
        changes = [comparison.section(own, with_sources=False)] if comparison else []
        breaks = breaks_from_history({own.name: own.rows("findings")})
        sections = [_framed(answer(own, comparison), breaks + warnings, []), *bridge.sections([own]), *changes]
        yield Page(
            page_id("forecast", own.name), own.name, _span(own), sections + _detail(own, manifest, own.rows("findings"))
        )


def _compared(previous: Release | None, release: Release, earlier: Earlier) -> tuple[Comparison | None, list[Block]]:
    """Or else a line that says why not. A damaged earlier release must not stop this one."""
    if previous is None:
        return None, [Text("There is no earlier forecast to compare this one with.", "note")]
    try:
        return Comparison(previous, release, earlier.difference(previous, release)), []
    except (duckdb.Error, LoadbookError):
        return None, [Text(f"The previous release, {previous.id}, cannot be read, so nothing is compared.", "alert")]


def _framed(section: Section, before: list[Block], after: list[Block]) -> Section:
    return replace(section, blocks=[*before, *section.blocks, *after])


def _detail(own: Territory, manifest: Manifest, found: list[Row]) -> list[Section]:
    sections = [sales_by_class(own), walk(own), large_loads(own), revenue(own), ranges(own), scenarios(own, manifest)]
    sections += [peak(own), class_peaks(own), equations(own), weather(own)]
    return [*filter(None, sections), findings(found, "forecast")]


def _span(own: Territory) -> str:
    return f"Forecast from {month_name(own.last_actual + 1)} to {month_name(own.last_actual + own.horizon_months)}"
