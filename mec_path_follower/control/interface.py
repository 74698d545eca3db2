"""What the control chain asks of a control law."""

from typing import Any, Protocol

from ..records import Command, Proposal, Tracking


class Controller(Protocol):
    """A control law. Time steps come from the stamps, and may vary."""

    def step(self, tracking: Tracking, now: float) -> Proposal:
        """The command to issue at ``now``, which is at or after the measurement's time."""

    def applied(self, command: Command) -> None:
        """Learn what the gate really sent, which includes commands that it made up itself.

        Until an active command has been sent, and whenever the last one was not active, the
        law must keep starting afresh from the measured state.
        """

    def calibration(self) -> dict[str, Any] | None:
        """What it has learnt, as plain JSON data for `make_controller`; None if nothing."""
