import re
from pathlib import Path

from loadbook.project.load import parse_settings
from loadbook.project.reference import reference

DOCS = Path(__file__).parents[2] / "docs"


def test_the_page_is_up_to_date():
    written = (DOCS / "settings.md").read_text(encoding="utf-8")
    assert written == reference(), "run `python -m loadbook.project.reference`"


def test_every_key_has_a_meaning():
    assert [line for line in reference().splitlines() if line.endswith("|  |")] == []


def test_a_key_shows_its_bounds_and_default():
    assert "| `horizon_months` | whole number (≥ 1, ≤ 600) | `360` | Months to forecast. |" in reference()


def test_the_examples_load():
    pages = [(DOCS / name).read_text(encoding="utf-8") for name in ("settings.md", "checks.md")]
    examples = re.findall(r"```yaml\n(.*?)```", "".join(pages), re.DOTALL)
    assert len(examples) >= 2
    assert all(parse_settings(example).given() for example in examples)
