"""The largest warnings lead the terminal, the JSON, Prefect's artifact and the report."""

import html

import pytest

from loadbook.cli.findings import print_break, print_warnings
from loadbook.report.html import write_report
from loadbook.warehouse import summary
from loadbook.warehouse.connect import open_release

FINDINGS = """
delete from findings;
update retail_sales set sales_mwh = 16 * sales_mwh where territory = 'big';
insert into findings (territory, scenario, flow, severity, code, subject, message, size_pct) values
    ('big', 'base', 'forecast', 'note', 'a_note', '', 'Ordinary.', 90),
    ('big', 'base', 'forecast', 'warning', 'slight', '', 'Slight.', 0.2),
    ('big', 'base', 'forecast', 'warning', 'unsized', '', 'Unsized.', null),
    ('small', 'base', 'forecast', 'warning', 'jump', 'residential', 'In small.', 15),
    ('big', 'base', 'forecast', 'warning', 'jump', 'residential', 'In big.', 10),
    ('big', 'base', 'forecast', 'warning', 'level_shift', 'residential.sales', 'Shifted.', null),
    ('small', 'base', 'forecast', 'warning', 'gap', 'residential', 'A gap.', 30),
    ('small', 'base', 'forecast', 'warning', 'forecast_breaks_from_history', '', 'It breaks <b>.', 11),
    ('small', 'base', 'validation', 'warning', 'another_flow', '', 'Elsewhere.', 99);
"""
# The small territory counts half. Residential is 11.5 of every 16.5 GWh, and a tenth of that is in doubt.
ORDER = ["It breaks <b>.", "A gap.", "In big.", "In small.", "Shifted.", "Unsized.", "Slight.", "Ordinary."]


@pytest.fixture(scope="module")
def release(plant_release):
    return plant_release(("big", "small"), load=False, sql=FINDINGS)


def test_the_summary_leads_with_the_break_and_then_the_largest(release, capsys):
    with open_release(release) as connection:
        assert [row["message"] for row in summary.findings(connection, "forecast", 20).records()] == ORDER
        kinds = summary.warnings(connection, "forecast")
    assert kinds.columns[:4] == ["code", "count", "subject", "message"]
    print_break(kinds.values[1:])
    print_break(kinds.values)
    lead = "Check first: the forecast breaks from history (small, 11% of sales at stake). The first warning says how."
    assert capsys.readouterr().out.strip() == lead
    print_warnings(kinds.values, "the query")
    lines = [" ".join(item.split()) for item in capsys.readouterr().out.split("  - ")[1:]]
    assert lines == [
        "forecast_breaks_from_history: small, 11% of sales at stake: It breaks <b>.",
        "gap: small, residential, 30% of sales at stake: A gap.",
        "jump (2 times): big, residential, 10% of sales at stake: In big. "
        "Next: small, residential, 15% of sales at stake.",
        "level_shift: big, residential.sales, a class with 70% of sales: Shifted.",
        "unsized: big: Unsized.",
        "slight: big, 0.2% of sales at stake: Slight.",
    ]


def test_the_report_opens_with_the_break_and_lists_the_largest_first(release):
    write_report(release, None)
    page = release.report.read_text(encoding="utf-8").split("<main>")[1]
    assert "small: It breaks &lt;b&gt;." in page.split('class="alert"')[1][:60]
    assert page.index("It breaks") < page.index('class="lead"')
    listed = html.unescape(page.split("The largest warnings")[1].split("</table>")[0])
    assert sorted(ORDER[:5], key=listed.index) == ORDER[:5]
    assert "small, residential" in listed
    assert "30% of sales" in listed
