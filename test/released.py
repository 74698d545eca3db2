"""What version 0.1.0 offered, and files that it wrote.

The recording is of its simulated `car` on 65 m of slalom at 20 Hz, with a true resistance of 300,
a delay of 0.14 s and an offset of 0.01 rad. The preset is what its `mec identify` made of that, and
the CSV is from its `mec path config/paths/three_point_turn.csv --out`. None is ever made again.
"""

from pathlib import Path

import yaml

FOLDER = Path(__file__).parent / "release" / "v0_1_0"
NAMES = yaml.safe_load((FOLDER / "names.yaml").read_text(encoding="utf-8"))


def missing(names, value):
    """Those of the dotted names that lead nowhere in parsed JSON. A list stands for its first."""

    def has(value, words):
        if not words:
            return True
        value = value[0] if isinstance(value, list) else value
        return words[0] in value and has(value[words[0]], words[1:])

    return [name for name in names if not has(value, name.split("."))]
