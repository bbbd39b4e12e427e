"""Drive a cycle-exact 68000 board from Python."""

from .board import Board
from .device import BusError, Device
from .errors import BoardDied, Error, ExpectationFailed, InputError, UsageError
from .points import Point
from .processor import Processor, Registers
from .serial_line import SerialLine
from .values import ChipRegister, Hook, Place, Stop, Time

__all__ = [
    "Board",
    "BoardDied",
    "BusError",
    "ChipRegister",
    "Device",
    "Error",
    "ExpectationFailed",
    "Hook",
    "InputError",
    "Place",
    "Point",
    "Processor",
    "Registers",
    "SerialLine",
    "Stop",
    "Time",
    "UsageError",
]
