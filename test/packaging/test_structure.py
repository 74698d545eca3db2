"""Imports point one way, and every one of them is declared."""

import ast
import sys
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = "mec_path_follower"
SOURCES = sorted(file.relative_to(ROOT) for file in (ROOT / PACKAGE).rglob("*.py"))

# A part may import from its own row and from the rows below. Modules that are not named here
# (records, errors and the like) are the bottom row.
LAYERS = (
    {"__init__", "__main__", "cli", "ros"},
    {"analysis"},
    {"recording"},
    {"sim"},
    {"follower", "kit"},
    {"control", "estimation", "guidance", "safety"},
    {"path"},
    {"sensing"},
    {"vehicle"},
    {"geodesy"},
    {"config"},
)
DECLARED = {entry.text for entry in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")}
# lz4 has no key of its own. It comes with rosbags, and is imported only beside it.
ROSDEP_KEYS = {
    "PIL": "python3-pil",
    "lz4": "python3-rosbags-pip",
    "rosbags": "python3-rosbags-pip",
    "tf2_ros": "tf2_ros_py",
}


def imports(source):
    """The dotted name of all that a file imports, inside functions too."""
    for node in ast.walk(ast.parse((ROOT / source).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), ".".join(source.parts[:-1]))
            yield from (f"{base}.{alias.name}" for alias in node.names)


def libraries(source):
    names = {name.split(".")[0] for name in imports(source)}
    return names - {PACKAGE} - sys.stdlib_module_names


def part_of(source):
    return source.with_suffix("").parts[1]


def depth(part):
    return next((index for index, row in enumerate(LAYERS) if part in row), len(LAYERS))


def test_imports_point_one_way():
    upwards = [
        f"{source} imports {name}"
        for source in SOURCES
        for name in imports(source)
        if name.startswith(f"{PACKAGE}.") and depth(name.split(".")[1]) < depth(part_of(source))
    ]
    assert upwards == []


def test_only_the_ros_folder_imports_ros():
    def is_ros(library):
        key = ROSDEP_KEYS.get(library, library)
        return key in DECLARED and not key.startswith("python3-")

    users = {part_of(source) for source in SOURCES if any(map(is_ros, libraries(source)))}
    assert users <= {"ros"}


@pytest.mark.parametrize("library", sorted(set().union(*map(libraries, SOURCES))))
def test_package_xml_declares_the_library(library):
    assert DECLARED & {ROSDEP_KEYS.get(library, library), f"python3-{library}"}


def module_of(source):
    return ".".join(source.with_suffix("").parts).removesuffix(".__init__")


def test_no_files_import_each_other_in_a_circle():
    modules = set(map(module_of, SOURCES))

    def home(name):
        return name if name in modules else home(name.rpartition(".")[0])

    graph = {
        module_of(source): {home(name) for name in imports(source) if name.startswith(PACKAGE)}
        for source in SOURCES
    }
    assert set(TopologicalSorter(graph).static_order()) == modules  # raises on a circle


def test_no_class_name_is_defined_twice():
    trees = (ast.parse((ROOT / source).read_text(encoding="utf-8")) for source in SOURCES)
    nodes = (node for tree in trees for node in ast.walk(tree))
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_folder_is_crowded():
    others = [("test", "*.py"), ("benchmarks", "*.py"), ("docs", "*.*")]
    files = SOURCES + [file for top, kind in others for file in (ROOT / top).rglob(kind)]
    sizes = Counter(file.parent for file in files if file.parent.name != "formats")
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_the_nodes_folder_holds_only_nodes():
    files = (ROOT / PACKAGE / "ros" / "nodes").glob("[a-z]*.py")
    assert [file.name for file in files if "run_node(" not in file.read_text("utf-8")] == []
