"""No released name disappears. The running stack's are checked in `test_sim_stack`."""

import inspect
import json
import re
import runpy
from operator import attrgetter
from pathlib import Path

import pytest
import setuptools
from released import NAMES, missing

import mec_path_follower
from mec_path_follower import load_config
from mec_path_follower.cli import analyze, paper
from mec_path_follower.cli.main import main
from mec_path_follower.config.schema import KEYS
from mec_path_follower.kit.loading import shipped_mappings
from mec_path_follower.records import Terms
from mec_path_follower.ros.launching.stack import arguments_of

ROOT = Path(__file__).parents[2]


def test_the_librarys_names():
    for name in NAMES["attributes"]:
        attrgetter(name)(mec_path_follower)
        assert name.split(".")[0] in mec_path_follower.__all__
    assert set(NAMES["terms"]) <= set(Terms._fields)


@pytest.mark.parametrize(("name", "released"), NAMES["arguments"].items())
def test_arguments_keep_their_order_and_new_ones_are_optional(name, released):
    parameters = inspect.signature(attrgetter(name)(mec_path_follower)).parameters
    present = [each for each in parameters.values() if each.name != "self"]
    assert [each.name for each in present[: len(released)]] == released
    assert all(each.default is not each.empty for each in present[len(released) :])


def test_keys_choices_and_default_topics():
    assert {f"{part}.{key}" for part, keys in NAMES["keys"].items() for key in keys} <= set(KEYS)
    for key, choices in NAMES["choices"].items():
        assert set(choices) <= set(KEYS[key].choices)
        assert len({repr(load_config("car", {key: each})) for each in choices}) == len(choices)
    for preset in NAMES["presets"]:
        config, names = load_config(preset), NAMES["default_names"]
        assert {key: attrgetter(key)(config) for key in names} == names


def test_shipped_mappings():
    assert set(NAMES["mappings"]) <= set(shipped_mappings())


@pytest.mark.parametrize(("command", "flags"), NAMES["flags"].items())
def test_commands_and_flags(command, flags, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert set(flags) <= set(re.findall(r"\[(--[\w-]+)", capsys.readouterr().out))


@pytest.mark.parametrize(("kind", "arguments"), NAMES["launch_arguments"].items())
def test_launch_files_and_their_arguments(kind, arguments):
    assert (ROOT / "launch" / f"{kind}.launch.py").is_file()
    assert set(arguments) <= set(arguments_of(kind))


def test_executables(monkeypatch):
    described = {}
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(setuptools, "setup", described.update)
    runpy.run_path("setup.py")
    scripts = dict(line.split(" = ") for line in described["entry_points"]["console_scripts"])
    for name in NAMES["executables"]:
        source = Path(*scripts[name].removesuffix(":main").split(".")).with_suffix(".py")
        assert "\ndef main(" in source.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "words",
    [
        ["simulate", "--path", "short.csv"],
        ["path", "short.csv"],
        ["sweep", "--path", "short.csv", "--runs", "1"],
        ["analyze", "--vehicle", "paper", "--speeds", "3"],
        ["paper"],
    ],
    ids=lambda words: words[0],
)
def test_json_fields(words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(analyze, "modes_for", lambda _: ["mec", "conventional"])  # the quick ones
    monkeypatch.setattr(paper, "CASES", paper.CASES[:1])
    (tmp_path / "short.csv").write_text("x,y\n0,0\n2,0\n4,0\n")
    main([*words, "--json"])
    assert missing(NAMES["json"][words[0]], json.loads(capsys.readouterr().out)) == []
