"""A processor, and the board as that sees it."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from .connection import Connection
from .errors import ExpectationFailed
from .points import Point
from .values import Hook, Place, Stop, Time, extended_of, float_of, hex_of

DEFAULT_LIMIT = "10s"


class Registers(Mapping[str, int]):
    """d0 to d7, a0 to a7 or sp, sr, pc, usp and ssp, and the control registers that the model has, as they are now."""

    def __init__(self, connection: Connection, processor: str) -> None:
        self._connection = connection
        self._processor = processor

    def _values(self) -> dict[str, int]:
        values: dict[str, int] = self._connection.call("registers", processor=self._processor)
        return values

    def __getitem__(self, name: str) -> int:
        return self._values()["a7" if name.lower() == "sp" else name.lower()]

    def __setitem__(self, name: str, value: int) -> None:
        self._connection.call("set_register", processor=self._processor, name=name, value=value)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values())

    def __len__(self) -> int:
        return len(self._values())

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{name!r}: {value:#x}" for name, value in self._values().items()) + "}"


class Processor:
    """A Board is its own first one."""

    def __init__(self, connection: Connection, hooks: dict[int, Hook], name: str) -> None:
        self.name = name
        self.registers = Registers(connection, name)
        self._connection = connection
        self._hooks = hooks

    def _call(self, method: str, **parameters: object) -> Any:
        return self._connection.call(method, processor=self.name, **parameters)

    def step(self, count: int = 1) -> Stop:
        return Stop(**self._call("step", count=count))

    def run_to(self, place: Place, within: Time | None = DEFAULT_LIMIT) -> Stop:
        """Runs until the instruction there is about to begin. Raises ExpectationFailed if it does not."""
        stop = Stop(**self._call("run_to", place=place, within=within))
        if stop.reason != "place" and (stop.reason != "breakpoint" or stop.address != self.address_of(place)):
            raise ExpectationFailed(f"{self.name} has not come to {place!r}: {stop.describe_failure()}")
        return stop

    def address_of(self, place: Place) -> int:
        return int(self._call("address_of", place=place))

    def read(self, place: Place, count: int) -> bytes:
        """With no side effects."""
        return bytes.fromhex(self._call("read", place=place, count=count))

    def write(self, place: Place, data: bytes) -> None:
        """Into RAM or ROM, or into a chip with all the side effects."""
        self._call("write", place=place, bytes=hex_of(data))

    def read_int(self, place: Place, size: int = 4, *, signed: bool = False) -> int:
        return int.from_bytes(self.read(place, size), "big", signed=signed)

    def write_int(self, place: Place, value: int, size: int = 4) -> None:
        self.write(place, value.to_bytes(size, "big", signed=value < 0))

    def read_fp(self, number: int) -> float:
        """FP0 to FP7, rounded to a Python float."""
        return float_of(bytes.fromhex(self._call("read_fp", number=number)))

    def write_fp(self, number: int, value: float) -> None:
        self._call("write_fp", number=number, bytes=extended_of(value).hex())

    def interrupt(self, level: int) -> None:
        """Holds the pin `irqLEVEL` low until the processor takes that autovector."""
        self._call("interrupt", level=level)

    def inject_bus_error(self, place: Place, size: int = 1) -> None:
        """The next bus cycle to any of those bytes fails."""
        self._call("inject_bus_error", place=place, size=size)

    def add_breakpoint(self, place: Place, hook: Hook | None = None) -> Point:
        """With a hook, that is called before the instruction, and the run goes on."""
        number = self._call("add_breakpoint", place=place, hook=hook is not None)
        return Point(self._connection, self._hooks, number, hook)

    def add_watchpoint(
        self, place: Place, size: int = 1, hook: Hook | None = None, *, on: Literal["write", "read", "access"] = "write"
    ) -> Point:
        """For the cycles of any master. With a hook, that is called for each, and the run goes on."""
        number = self._call("add_watchpoint", place=place, size=size, on=on, hook=hook is not None)
        return Point(self._connection, self._hooks, number, hook)
