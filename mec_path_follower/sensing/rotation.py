"""Rotations in space as unit quaternions, in plain floats for speed."""

from math import atan2, cos, nan, sin, sqrt
from typing import Any, NamedTuple

Vector = tuple[float, float, float]


class Rotation(NamedTuple):
    """Takes a vector from a child frame into its parent."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    w: float = 1.0

    @classmethod
    def of(cls, quaternion: Any) -> "Rotation | None":
        """From a message. None if all of it is zero; NaN if it is far from being a rotation."""
        x, y, z, w = quaternion.x, quaternion.y, quaternion.z, quaternion.w
        square = x * x + y * y + z * z + w * w
        if square == 0.0:
            return None
        size = sqrt(square) if 0.5 < square < 2.0 else nan
        return cls(x / size, y / size, z / size, w / size)

    @classmethod
    def from_angles(cls, roll: float, pitch: float, yaw: float) -> "Rotation":
        """About the parent's x, then y, then z axis, as ``rpy`` in a URDF."""
        about_x = cls(x=sin(roll / 2), w=cos(roll / 2))
        about_y = cls(y=sin(pitch / 2), w=cos(pitch / 2))
        return cls(z=sin(yaw / 2), w=cos(yaw / 2)).after(about_y).after(about_x)

    @property
    def inverse(self) -> "Rotation":
        """From the parent into the child."""
        return Rotation(-self.x, -self.y, -self.z, self.w)

    @property
    def yaw(self) -> float:
        """The direction of the child's x axis, seen from above."""
        x, y, z, w = self
        return atan2(2.0 * (w * z + x * y), w * w + x * x - y * y - z * z)

    @property
    def lean(self) -> complex:
        """Where the tip of the child's z axis is, seen from above: ahead + i left."""
        x, y, _ = self.apply((0.0, 0.0, 1.0))
        yaw = self.yaw
        return complex(x, y) * complex(cos(yaw), -sin(yaw))

    def after(self, first: "Rotation") -> "Rotation":
        """The rotation ``first``, and then this one."""
        (x, y, z, w), (a, b, c, d) = self, first
        return Rotation(
            w * a + x * d + y * c - z * b,
            w * b - x * c + y * d + z * a,
            w * c + x * b - y * a + z * d,
            w * d - x * a - y * b - z * c,
        )

    def apply(self, vector: Vector) -> Vector:
        """The vector in the parent's frame."""
        return self.after(Rotation(*vector, 0.0)).after(self.inverse)[:3]
