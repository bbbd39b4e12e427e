"""Devices that are written in Python."""

import json
from typing import Any

from .connection import BusError, Connection
from .errors import UsageError
from .values import Time

__all__ = ["BusError", "Device"]


class Device:
    """Derive from it, and give it to a Board. Simulated time stands still while any of its methods runs.

    It has `size` bytes from `base`, or with `stride` 2 that many registers on one byte lane. Each cycle has `wait`
    wait states. With `irq`, it can request an autovectored interrupt of that level.
    """

    def __init__(
        self, name: str, base: int, size: int, *, stride: int = 1, wait: int = 0, irq: int = 0, bus: str = "cpu"
    ) -> None:
        self.name = name.lower()
        self._placement = {"base": base, "size": size, "stride": stride, "wait": wait, "irq": irq, "bus": bus}
        self._connection: Connection | None = None

    def read(self, offset: int, size: int) -> int:
        """A bus cycle reads 1 or 2 bytes."""
        raise BusError

    def write(self, offset: int, size: int, value: int) -> None:
        """A bus cycle writes 1 or 2 bytes."""
        raise BusError

    def peek(self, offset: int) -> int:
        """One byte for Board.read() or a debugger, with no side effects."""
        return 0xFF

    def wake(self) -> None:
        """The time of wake_after() has come."""

    def save(self) -> Any:
        """All that it remembers, as values that `json` can write. Without this, its board cannot be saved."""
        raise NotImplementedError

    def restore(self, state: Any) -> None:
        """Takes what save() gave. The timer and the interrupt request are restored for it."""
        raise NotImplementedError

    @property
    def clocks(self) -> int:
        """The time, in clocks of the first processor."""
        return int(self._call("clocks"))

    def request_interrupt(self, asserted: bool = True) -> None:
        """The request stays until it is taken back."""
        if not self._placement["irq"]:
            raise UsageError(f"the device {self.name} has no interrupt; give it an irq")
        self._call("request_interrupt", device=self.name, asserted=bool(asserted))

    def wake_after(self, time: Time | None) -> None:
        """Sets its one timer, or stops it."""
        self._call("wake_device", device=self.name, after=time)

    def _call(self, method: str, **parameters: object) -> Any:
        if self._connection is None:
            raise UsageError(f"the device {self.name} is on no board; give it to one first")
        return self._connection.call(method, **parameters)

    def _attach(self, connection: Connection) -> dict[str, object]:
        if self._connection is not None and self._connection.is_open:
            raise UsageError(f"the device {self.name} is on another board; make one for each")
        self._connection = connection
        return {"name": self.name, "can_save": type(self).save is not Device.save, **self._placement}

    def _answer(self, method: str, given: dict[str, Any]) -> object:
        if method == "device_read":
            return self._checked(self.read(given["offset"], given["size"]), given["size"])
        if method == "device_peek":
            return self._checked(self.peek(given["offset"]), 1)
        if method == "device_save":
            return json.dumps(self.save())
        if method == "device_write":
            self.write(given["offset"], given["size"], given["value"])
        elif method == "device_restore":
            self.restore(json.loads(given["state"]))
        else:
            self.wake()
        return None

    def _checked(self, value: object, size: int) -> int:
        if not isinstance(value, int) or not 0 <= value < 1 << 8 * size:
            raise UsageError(f"the device {self.name} gave {value!r} for {8 * size} bits; give a number that fits")
        return int(value)
