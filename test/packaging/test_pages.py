"""The manual agrees with the product."""

import doctest
import re
from pathlib import Path

import pytest

from benchmarks.key_table import PAGE, key_tables
from mec_path_follower import follower, load_config, load_path
from mec_path_follower.config import loading
from mec_path_follower.sim.runner import simulate

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_table_of_keys_is_the_schema():
    assert key_tables() in PAGE.read_text(encoding="utf-8"), "run python -m benchmarks.key_table"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_each_hazard_names_a_test_that_exists():
    sources = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("test/**/test_*.py"))
    tests = " ".join(re.findall(r"(?:def test_|class Test)\w+", sources))
    page = (ROOT / "docs" / "safety.md").read_text(encoding="utf-8")
    names = re.findall(r"\w+", " ".join(re.findall(r"\| (`[^|]+`) \|$", page, re.MULTILINE)))
    assert len(names) > 25
    assert [name for name in names if name not in tests] == []


def test_the_library_example_runs(capsys):
    exec(blocks(ROOT / "docs" / "architecture.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("tracking")


@pytest.mark.parametrize("module", [follower, loading])
def test_examples_in_docstrings_hold(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > failed == 0


def test_the_example_vehicle_drives(tmp_path):
    (tmp_path / "mine.yaml").write_text(blocks(PAGE, "yaml")[0])
    config = load_config(tmp_path / "mine.yaml")
    assert simulate(load_path("paper2", config), config, duration=15).summary().max_error < 0.02
