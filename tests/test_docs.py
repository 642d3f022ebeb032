"""The manual's generated pages, links, settings, queries and code are true of this version."""

import re
from pathlib import Path

import pytest
import yaml
from small_utility import command, run_inline

from loadbook import api
from loadbook.project.demo import write_demo
from loadbook.project.load import parse_settings
from loadbook.warehouse import connect, reference
from loadbook.warehouse.releases import list_releases

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def numbered(language):
    return [
        pytest.param(block, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, block in enumerate(blocks(page, language), 1)
    ]


def test_the_page_of_tables_is_current():
    assert (ROOT / "docs" / "tables.md").read_text(encoding="utf-8") == reference.page(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`(?!\])", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    assert text.startswith("# ")
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.+)$", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], path


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()}" not in readme] == []


@pytest.mark.parametrize("block", numbered("yaml"))
def test_settings_in_the_docs_are_valid(block):
    assert parse_settings(block).model_fields_set


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The demo with one scenario, forecast two years ahead and then validated against six more months of bills."""
    root, later = (tmp_path_factory.mktemp(name) / "demo" for name in ("forecast", "later"))
    write_demo(root)
    settings = yaml.safe_load((root / "loadbook.yaml").read_text(encoding="utf-8"))
    settings["scenarios"] = {"upside": settings["scenarios"]["upside"]}
    (root / "loadbook.yaml").write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    run_inline(root, months=24)
    write_demo(later, last_month="2026-06")
    for path in (later / "inputs").iterdir():
        path.replace(root / "inputs" / path.name)
    run_inline(root, "validation", with_comments=True)
    return root


@pytest.mark.parametrize("block", numbered("sql"))
def test_queries_in_the_docs_return_rows(demo, block):
    across = "using (release)" in block
    with connect.open_all(list_releases(demo)) if across else api.connect(demo) as connection:
        assert connection.sql(block).to_arrow_table().num_rows


def test_every_column_of_the_demo_has_a_comment_and_its_release_is_whole(demo):
    assert api.query(demo, "from duckdb_columns() where not internal and comment is null").empty
    assert command("releases", demo, "--verify")[0] == 0


@pytest.mark.xdist_group("server")
def test_the_api_page_runs(project, server, monkeypatch, capsys):
    monkeypatch.chdir(project.parent)
    monkeypatch.setenv("PREFECT_API_URL", server)
    project.rename("acme")
    for block in blocks(ROOT / "docs" / "api.md", "python"):
        exec(block, {})
    assert api.releases("acme")[1] in capsys.readouterr().out
