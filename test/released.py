"""What the versions 0.1.0 and 0.2.0 offered, and files that they wrote. None is ever made again.

Each recording is of that version's simulated `car` on a slalom at 20 Hz, with a true resistance of
300, a delay of 0.14 s and an offset of 0.01 rad. `identified.yaml` is what its `mec identify` made
of that, and `checked.yaml` what its `mec check` did. The CSVs are from `mec path --out`: of 0.1.0,
`config/paths/three_point_turn.csv`; of 0.2.0, the slalom, which has a stop, and which it drove
through `mapping.yaml`.
"""

from functools import reduce
from pathlib import Path

import yaml

V1, V2 = (Path(__file__).parent / "release" / name for name in ("v0_1_0", "v0_2_0"))


def _joined(old, new):
    if isinstance(old, list):
        return old + new
    return old | {key: _joined(old[key], new[key]) if key in old else new[key] for key in new}


NAMES = reduce(_joined, (yaml.safe_load((each / "names.yaml").read_bytes()) for each in (V1, V2)))


def missing(names, value):
    """Those of the dotted names that lead nowhere in parsed JSON. A list stands for its first."""

    def has(value, words):
        if not words:
            return True
        value = value[0] if isinstance(value, list) else value
        return words[0] in value and has(value[words[0]], words[1:])

    return [name for name in names if not has(value, name.split("."))]
