"""The worked set-ups in the manual are configurations that load."""

import re
from pathlib import Path
from textwrap import indent

from mec_path_follower import Config, load_config
from mec_path_follower.kit.loading import load_mapping

DOCS = Path(__file__).resolve().parents[2] / "docs"


def examples_in(page):
    return re.findall(r"```yaml\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_example_mapping_loads(tmp_path):
    (tmp_path / "kit.yaml").write_text(examples_in("connecting/adapter.md")[0])
    keys = {"ros.adapter": str(tmp_path / "kit.yaml"), "steering.interface": "angle"}
    assert {"gear", "override", "fault"} < load_mapping(load_config("car", keys)).reported


def test_each_set_up_loads(tmp_path):
    examples = examples_in("deployment.md") + examples_in("connecting/pose.md")
    assert examples
    for example in examples:
        (tmp_path / "my.yaml").write_text("/**:\n  ros__parameters:\n" + indent(example, "    "))
        assert load_config(tmp_path / "my.yaml").ros != Config().ros
