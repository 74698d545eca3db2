"""Parameter files, as people write them, and the errors of the schema."""

import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mec_path_follower import InputError, load_config
from mec_path_follower.config.loading import dump_config, presets

USUAL = """\
# Anhänger
/**:
  ros__parameters:
    vehicle:
      mass: 10000.0
    speed:
      cruise: 3.0
"""
FLAT = "{vehicle.mass: 10000.0, speed.cruise: 3.0}"


def load(folder, content, overrides=None):
    file = folder / "robot.yaml"
    file.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_config(file, overrides)


@pytest.mark.parametrize(
    "content",
    [
        *(USUAL.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        USUAL.replace("\n", "\r\n"),
        USUAL.replace("\n", "\r"),
        USUAL.replace(": ", ":\xa0"),
        USUAL.replace(".0", ""),
        USUAL.replace("10000.0", "1e4"),
        USUAL.replace("10000.0", "010000"),
        USUAL.replace("3.0", "'3'"),
        USUAL.replace("/**", "mec_controller"),
        USUAL
        + "    steering:\n    use_sim_time: true\n    qos_overrides:\n      /odom: {depth: 1}\n",
        f"---\n{USUAL}---\n",
        FLAT,
        f"ros__parameters: {FLAT}",
        f"fleet:\n  vehicle:\n    /gate.1:\n      ros__parameters: {FLAT}",
        f"a:\n  ros__parameters: &all {FLAT}\nb:\n  ros__parameters: *all\nc:\n  ros__parameters:",
        "<<: {vehicle.mass: 10000, speed.cruise: 9}\nspeed.cruise: 3",
    ],
)
def test_every_spelling_gives_the_same_configuration(tmp_path, content):
    config = load(tmp_path, content)
    assert config == load(tmp_path, USUAL)
    assert repr((config.vehicle.mass, config.speed.cruise)) == "(10000.0, 3.0)"


def test_words_that_yaml_would_convert_stay_as_typed(tmp_path):
    config = load(tmp_path, "file: {curve: 010, topic: no}")
    assert (config.file.curve, config.file.topic) == ("010", "no")


@pytest.mark.parametrize("preset", presets())
def test_a_dumped_configuration_reads_back(tmp_path, preset):
    config = load_config(preset, {"file.curve": "null", "file.datum_latitude": 1e-7})
    assert load(tmp_path, dump_config(config)) == config


def test_overrides_win_over_the_file(tmp_path):
    assert load(tmp_path, USUAL, {"speed.cruise": "2"}).speed.cruise == 2.0


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (USUAL.replace("mass", "mas"), "line 5: unknown key .* did you mean 'vehicle.mass'"),
        ("mass: 1500", "line 1: .* did you mean 'vehicle.mass'"),
        (USUAL.replace("10000.0", "-5"), "line 5: vehicle.mass must be .* not -5"),
        (USUAL.replace("3.0", "3,5"), "line 7: .* write decimals with a point"),
        (USUAL.replace("3.0", "nan"), "line 7: speed.cruise must be a finite number"),
        (USUAL.replace("3.0", "[3]"), "line 7: speed.cruise must be a number"),
        (USUAL.replace("3.0", ""), "line 7: speed.cruise has no value"),
        (USUAL.replace("3.0", "{}"), "line 7: speed.cruise has no value"),
        ("controller.mode: best", "line 1: controller.mode must be one of"),
        ("path.laps: 1.5", "line 1: path.laps must be a whole number"),
        ("controller: {k1: 1, k2: 1, k3: 2}", "not Hurwitz"),
        (USUAL + "      cruise: 4.0\n", "line 8: 'cruise' already stands on line 7"),
        (USUAL + "    speed.cruise: 4\n", "line 8: speed.cruise is 4.0 here but 3.0 on line 7"),
        (USUAL + "gate:\n  ros__parameters:\n    speed.cruise: 4\n", "line 10: .* on line 7"),
        (USUAL.replace("ros__", "ros_"), "two underscores"),
        (USUAL.replace("      mass", "\tmass"), "line 5: .*not tabs"),
        (USUAL.replace("3.0", "[3.0"), "line 7: not valid YAML"),
        (USUAL.replace("3.0", "\x01"), "line 7: .*control character"),
        (USUAL.encode("utf-16")[:-3], "line 7: broken UTF-16"),
        ("", "sets no key"),
        ("# nothing yet\n", "sets no key"),
        ("x,y\n1,2\n", "not a parameter file"),
        ("{a: " * 5_000, "nested deeper than the limit"),
        (
            "a0: &a0 {b: 0}\n" + "".join(f"a{n + 1}: &a{n + 1} {{b: *a{n}}}\n" for n in range(99)),
            "nested deeper than the limit",
        ),
        (
            "a0: &a0 [0]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(50)),
            "aliases expand past the limit",
        ),
        ("#" * (2**20 + 1), "limit of 1 MiB"),
    ],
    ids=lambda value: ascii(value[-25:]),
)
def test_a_mistake_is_named_with_its_file_and_line(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"robot\.yaml: .*{message}"):
        load(tmp_path, content)


@pytest.mark.parametrize("name", ["truck", "~nobody-here/car.yaml", "x" * 5000, "a\0b"], ids=len)
def test_an_unknown_name_lists_the_presets(name):
    with pytest.raises(InputError, match=r"not a preset \(.*car"):
        load_config(name)


@settings(max_examples=300)
@given(
    edits=st.lists(
        st.tuples(
            st.integers(0, 999),
            st.sampled_from([*"\n\t \"':#*&!-?[]{}|>%\0", "", "<<", "&a ", "*a", "~", "1e999"]),
        ),
        max_size=4,
    )
)
def test_no_edit_of_a_file_ends_in_a_traceback(tmp_path_factory, edits):
    pieces = re.findall(r"[\w.]+| +|\W", USUAL)
    for position, token in edits:
        pieces[position % len(pieces)] = token
    with suppress(InputError):
        assert load(tmp_path_factory.getbasetemp(), "".join(pieces)).vehicle.mass > 0.0
