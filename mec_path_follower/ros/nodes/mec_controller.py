"""The node that runs the control law."""

import sys
from array import array

from sensor_msgs.msg import JointState

from ...config.schema import PAPER_MODES
from ...control.modes import make_controller
from ...events import Code
from ...records import Command, Terms, Tracking
from ..io.internal import Record, pack, unpack
from ..io.messages import set_stamp
from ..runtime import topics
from ..runtime.node import StackNode, run_node

_SAVING_PERIOD = 10.0  # s


class ControllerNode(StackNode):
    """`Tracking` in; a `Proposal` for the gate and the terms for plots out."""

    def __init__(self) -> None:
        super().__init__("mec_controller")
        self._state = self.state_file("calibration", _SAVING_PERIOD)
        if self.config.controller.mode in PAPER_MODES:  # they learn nothing, so the file stays
            self._state = None
        saved = self._state.load(lambda data: data) if self._state else None
        self._controller = make_controller(self.config, calibration=saved)
        self._saving = False  # until the controller has said what it makes of the file
        self._proposals = self.advertise(Record, topics.PROPOSAL)
        self._terms = self.advertise(JointState, topics.TERMS)
        self._terms_message = JointState(name=list(Terms._fields))
        # In this order, so that of two waiting messages the earlier command is read first.
        self.listen(Record, topics.COMMAND, self._on_command, topics.ANY_QUEUED)
        self.listen(Record, topics.TRACKING, self._on_tracking)

    def housekeeping(self) -> None:
        super().housekeeping()
        if self._state and self._saving:
            self._state.save(self._controller.calibration)

    def close(self) -> None:
        if self._state and self._saving:
            self._state.close(self._controller.calibration)

    def _on_command(self, record: Record) -> None:
        self._controller.applied(unpack(Command, record))

    def _on_tracking(self, record: Record) -> None:
        tracking = unpack(Tracking, record)
        measured = tracking.measurement.time
        # The gate rejects stamps further off than this; the law need not predict over them.
        age = min(max(self.now() - measured, 0.0), self.config.safety.timeout)
        proposal = self._controller.step(tracking, measured + age)
        self._proposals.publish(pack(proposal))
        if self._state and not self._saving:
            if Code.CALIBRATION_SET_ASIDE in dict(proposal.warnings):
                self._state.set_aside()
            self._saving = True
        if self._terms.get_subscription_count():
            set_stamp(self._terms_message.header.stamp, measured)
            self._terms_message.position = array("d", proposal.terms)
            self._terms.publish(self._terms_message)


def main() -> int:
    """Run the node."""
    return run_node(ControllerNode)


if __name__ == "__main__":
    sys.exit(main())
