"""Which of a mapping's commands are sent, and when."""

from .mapping import KitMapping, Port

_FINAL_MESSAGES = 3  # messages that tell the kit that it is let go


class Schedule:
    """Streams run while the adapter has the vehicle. A one-shot marks a change of ``enable``."""

    def __init__(self, mapping: KitMapping) -> None:
        self.unsent = 0  # of the last messages of each stream
        self._ports, self._was_enabled = mapping.commands, False

    def due(self, is_active: bool, enable: bool) -> list[Port]:
        """The commands to send in this period."""
        streams = is_active or self.unsent > 0
        edge = "" if enable == self._was_enabled else "enable" if enable else "disable"
        self.unsent = _FINAL_MESSAGES if is_active else max(self.unsent - 1, 0)
        self._was_enabled = enable
        return [
            port
            for port in self._ports
            if (port.once == edge if port.once else port.always or streams)
        ]
