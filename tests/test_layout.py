"""Imports point down, and the light commands stay light."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BELOW_TASKS = {"steps", "report", "project", "expectations", "readers", "databases", "warehouse", "sql", "models"}
MAY_IMPORT = {
    "cli": {"api", "runtime", "flows", "tasks", "runner", *BELOW_TASKS},
    "api": {"runtime", "flows", "tasks", "runner", *BELOW_TASKS},
    "runtime": {"flows", "runner", "project", "expectations", "warehouse"},
    "flows": {"tasks", "runner", "project", "steps", "readers", "databases", "warehouse"},
    "tasks": {"runner", *BELOW_TASKS},
    "runner": {"project", "warehouse"},
    "steps": {"project", "expectations", "models"},
    "report": {"warehouse"},
    "project": {"readers", "databases", "models"},
    "expectations": set(),
    "readers": set(),
    "databases": {"warehouse"},
    "warehouse": {"sql"},
    "models": set(),
    "common": set(),
}
ONLY_IN = {
    "prefect": {"runtime", "flows", "runner"},
    "duckdb": {"cli", "api", "tasks", "report", "readers", "databases", "warehouse"},
    "sqlalchemy": {"databases"},
    "psycopg": {"databases"},
    "great_expectations": {"expectations"},
}


def imports(path):
    """Our own folders and the outside packages that a module imports."""
    depth = len(path.relative_to(ROOT).parts)
    own, outside = set(), set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            outside |= {alias.name.split(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            outside.add(node.module.split(".")[0])
        elif isinstance(node, ast.ImportFrom) and node.level == depth:
            own |= {node.module.split(".")[0]} if node.module else {alias.name for alias in node.names}
    return own, outside


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_point_down(folder):
    paths = list((ROOT / folder).rglob("*.py"))
    assert paths
    for path in paths:
        own, outside = imports(path)
        assert own <= MAY_IMPORT[folder] | {folder, "common"}, path
        assert "loadbook" not in outside, path
        assert all(folder in ONLY_IN[name] for name in outside & ONLY_IN.keys()), path


def test_the_import_reader_sees_imports():
    own, outside = imports(ROOT / "runner" / "prefect_runner.py")
    assert "common" in own and "prefect" in outside


def loaded_by(*arguments):
    code = (
        "import sys\nfrom loadbook.cli.main import main\ntry:\n    assert main(sys.argv[1:]) == 0\n"
        "finally:\n    print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-P", "-c", code, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"], ["--version"]])
def test_help_imports_nothing_heavy(arguments):
    heavy = {"numpy", "pandas", "duckdb", "pyarrow", "pydantic", "prefect", "great_expectations", "statsmodels", "yaml"}
    assert not heavy & loaded_by(*arguments)


def test_fit_of_checked_inputs_imports_neither_prefect_nor_great_expectations(project):
    loaded = loaded_by("fit", project, "residential")
    assert "pandas" in loaded
    assert not {"prefect", "great_expectations", "duckdb"} & loaded
