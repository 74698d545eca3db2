"""The newest link between each frame of tf and its parent. It needs no tf2, so bags have it too."""

import re
from math import nan
from typing import Any, NamedTuple

from .history import stamp_of
from .pose import ReportedPose
from .rotation import Rotation, Vector

_MAX_AGE = 2.0  # s by which a localiser's correction may be older than the odometry under it


class Link(NamedTuple):
    """Where a frame is in its parent."""

    child: str
    parent: str
    shift: Vector
    rotation: Rotation
    stamp: float | None  # None: it is static


class Transforms:
    """Takes in TFMessages."""

    def __init__(self) -> None:
        self.links: dict[str, Link] = {}  # by the child's name

    def add(self, message: Any, static: bool) -> set[str]:
        """Returns the frames that it placed."""
        placed = set()
        for entry in message.transforms:
            child, parent = entry.child_frame_id.lstrip("/"), entry.header.frame_id.lstrip("/")
            shift = entry.transform.translation
            rotation = Rotation.of(entry.transform.rotation) or Rotation(w=nan)
            stamp = None if static else stamp_of(entry)
            self.links[child] = Link(child, parent, (shift.x, shift.y, shift.z), rotation, stamp)
            placed.add(child)
        return placed

    def rotation(self, child: str, parent: str) -> Rotation | None:
        """Of one frame in any other of the same tree."""
        upwards, downwards = self._chain(child), self._chain(parent)
        if _top(child, upwards) != _top(parent, downwards):
            return None
        return _compose(downwards)[1].inverse.after(_compose(upwards)[1])

    def pose(self, child: str, parent: str, placed: set[str]) -> ReportedPose | None:
        """Of ``child`` in a frame above it, if the link that carries its motion is in ``placed``.

        That is the highest moving link, but for those between the fixed frames of REP 105.
        """
        chain = self._chain(child, parent.lstrip("/"))
        moving = [(link.child, link.stamp) for link in chain if link.stamp is not None]
        if not moving or chain[-1].parent != parent.lstrip("/"):
            return None
        carrier, stamp = max(
            reversed(moving), key=lambda link: link[0] == chain[0].child or not _is_fixed(link[0])
        )
        if carrier not in placed or stamp - min(time for _, time in moving) > _MAX_AGE:
            return None
        (x, y, _), rotation = _compose(chain)
        return ReportedPose(stamp, parent, x, y, rotation)

    def _chain(self, child: str, parent: str = "") -> list[Link]:
        """The links from ``child`` up to ``parent``, or else to the root."""
        chain: list[Link] = []
        frame = child.lstrip("/")
        while frame != parent and frame in self.links and len(chain) < len(self.links):
            chain.append(self.links[frame])
            frame = chain[-1].parent
        return chain


def _is_fixed(frame: str) -> bool:
    """By the words of its own name: ``mapper/base_link`` moves, and ``rover/odom`` does not."""
    words = re.findall("[a-z]+", frame.rpartition("/")[2].lower())
    return "base" not in words and any(word == "map" or "odom" in word for word in words)


def _top(frame: str, chain: list[Link]) -> str:
    return chain[-1].parent if chain else frame.lstrip("/")


def _compose(chain: list[Link]) -> tuple[Vector, Rotation]:
    place, rotation = (0.0, 0.0, 0.0), Rotation()
    for link in chain:
        (x, y, z), (dx, dy, dz) = link.rotation.apply(place), link.shift
        place, rotation = (x + dx, y + dy, z + dz), link.rotation.after(rotation)
    return place, rotation
