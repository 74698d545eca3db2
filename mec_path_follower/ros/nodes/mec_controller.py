"""The node that runs the control law."""

import sys
from array import array

from sensor_msgs.msg import JointState

from ...control.modes import make_controller
from ...records import Command, Terms, Tracking
from ..io.internal import Record, pack, unpack
from ..io.messages import set_stamp
from ..runtime import topics
from ..runtime.node import StackNode, run_node


class ControllerNode(StackNode):
    """`Tracking` in; a `Proposal` for the gate and the terms for plots out."""

    def __init__(self) -> None:
        super().__init__("mec_controller")
        self._controller = make_controller(self.config)
        self._proposals = self.advertise(Record, topics.PROPOSAL)
        self._terms = self.advertise(JointState, topics.TERMS)
        self._terms_message = JointState(name=list(Terms._fields))
        # In this order, so that of two waiting messages the earlier command is read first.
        self.listen(Record, topics.COMMAND, self._on_command, topics.ANY_QUEUED)
        self.listen(Record, topics.TRACKING, self._on_tracking)

    def _on_command(self, record: Record) -> None:
        self._controller.applied(unpack(Command, record))

    def _on_tracking(self, record: Record) -> None:
        tracking = unpack(Tracking, record)
        measured = tracking.measurement.time
        # The gate rejects stamps further off than this; the law need not predict over them.
        age = min(max(self.now() - measured, 0.0), self.config.safety.timeout)
        proposal = self._controller.step(tracking, measured + age)
        self._proposals.publish(pack(proposal))
        if self._terms.get_subscription_count():
            set_stamp(self._terms_message.header.stamp, measured)
            self._terms_message.position = array("d", proposal.terms)
            self._terms.publish(self._terms_message)


def main() -> int:
    """Run the node."""
    return run_node(ControllerNode)


if __name__ == "__main__":
    sys.exit(main())
