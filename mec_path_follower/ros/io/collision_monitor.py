"""The gate's exchange with Nav2's collision monitor."""

from geometry_msgs.msg import Twist

from ...events import Code, Event
from ...safety.clearance import Clearance
from ...vehicle.body import body_of
from .. import MONITOR_IN, MONITOR_OUT
from ..runtime.node import StackNode


class CollisionMonitorLink:
    """Asks with each command, and puts the answers into ``clearance``."""

    def __init__(self, node: StackNode) -> None:
        self.clearance = clearance = Clearance(node.config)
        self._node, self._body, self._twist = node, body_of(node.config), Twist()
        self._publisher = node.advertise(Twist, MONITOR_IN)
        node.listen(Twist, MONITOR_OUT, lambda twist: clearance.hear(twist.linear.x, node.now()))

    def ask(self, steering_angle: float) -> None:
        """Show it the wanted speed, on the arc that is being steered."""
        speed = float(self.clearance.wanted)
        self._twist.linear.x = speed
        self._twist.angular.z = speed * float(self._body.curvature(steering_angle))
        self._publisher.publish(self._twist)

    def warnings(self) -> tuple[Event, ...]:
        """One if no monitor is there."""
        is_there = self._node.other_publishers(MONITOR_OUT)
        return () if is_there else (Event(Code.NO_COLLISION_MONITOR, (MONITOR_OUT,)),)
