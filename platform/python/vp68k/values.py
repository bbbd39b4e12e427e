"""The plain values that go to and from a board."""

import os
import math
import struct
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

Time = int | str
"""Clocks of the first processor, or such as "1ms"."""

Place = int | str
"""An address, or such as "main" or "table+4"."""

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Stop:
    """Why a board has paused, or why a hook is called."""

    reason: Literal["time", "step", "place", "pin", "output", "breakpoint", "watchpoint", "pause", "end"]
    clocks: int
    processor: str
    point: int | None = None
    """The number of the breakpoint, watchpoint or hook."""
    address: int | None = None
    value: int | None = None
    """The data of the cycle that has hit a watchpoint, or the levels of a hook's pins."""
    is_write: bool = False
    ending: Literal["exit", "limit", "double_fault", "stopped", "hung", "held", "host", "model"] | None = None
    exit_status: int | None = None

    def describe_failure(self) -> str:
        """Why what was waited for has not come."""
        if self.reason == "time":
            return f"time ran out at clock {self.clocks}"
        if self.exit_status is not None:
            return f"the firmware exited with status {self.exit_status} at clock {self.clocks}"
        if self.ending is not None:
            return f"the run ended at clock {self.clocks} ({self.ending})"
        return f"the board stopped at clock {self.clocks} ({self.reason})"


Hook = Callable[[Stop], object]
_BIAS = 16383


@dataclass(frozen=True)
class ChipRegister:
    value: int
    size: int
    meaning: str


def hex_of(data: bytes | str) -> str:
    """Text goes as UTF-8."""
    return (data.encode() if isinstance(data, str) else bytes(memoryview(data))).hex()


def float_of(extended: bytes) -> float:
    """The nearest to a 68881's 12 bytes."""
    head, mantissa = struct.unpack(">HxxQ", extended)
    if head & 0x7FFF == 0x7FFF:
        size = math.nan if mantissa % 2**63 else math.inf
    else:
        try:
            size = float(mantissa * Fraction(2) ** ((head & 0x7FFF) - _BIAS - 63))
        except OverflowError:
            size = math.inf
    return -size if head & 0x8000 else size


def extended_of(value: float) -> bytes:
    sign = 0x8000 if math.copysign(1, value) < 0 else 0
    if not math.isfinite(value):
        return struct.pack(">HxxQ", sign | 0x7FFF, 2**64 - 1 if math.isnan(value) else 0)
    fraction, exponent = math.frexp(abs(value))
    return struct.pack(">HxxQ", sign | (exponent - 1 + _BIAS if fraction else 0), int(fraction * 2**64))
