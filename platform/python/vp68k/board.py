"""A board in a process of its own."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from types import TracebackType
from typing import Any, Literal

from .connection import Connection, find_program
from .device import Device
from .errors import Error, ExpectationFailed, InputError
from .points import Point
from .processor import DEFAULT_LIMIT, Processor
from .serial_line import SerialLine
from .values import ChipRegister, Hook, Path, Stop, Time

_PROTOCOL = 1


def _listed(paths: Path | Iterable[Path]) -> list[str]:
    return [os.fspath(paths)] if isinstance(paths, (str, os.PathLike)) else [os.fspath(each) for each in paths]


def _setting(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


class _Callbacks:
    """Answers the simulator. It is apart from Board, so that one that is dropped ends its process at once."""

    def __init__(self, devices: Sequence[Device]) -> None:
        self.devices = {each.name: each for each in devices}
        self.hooks: dict[int, Hook] = {}
        self.messages: list[str] = []

    def __call__(self, method: str, given: dict[str, Any]) -> object:
        if method == "hook":
            self.hooks[given["point"]](Stop(**given))
        elif method == "message":
            self.messages.append(given["text"])
            sys.stderr.write(given["text"])
        else:
            return self.devices[given["device"]]._answer(method, given)
        return None


class Board(Processor):
    """Time passes only in the methods that run it, so each run is the same.

    `board` is a built-in one or a file, `settings` are as for `--set`, and `restore` is a checkpoint to go on from.
    `pins` are those without a wire that are to be used once it has started. `options` are any others of `vp68k run`.
    """

    def __init__(
        self,
        board: Path | None = None,
        firmware: Path | Iterable[Path] = (),
        *,
        mode: Literal["at", "lt"] = "lt",
        settings: Mapping[str, object] | None = None,
        restore: Path | None = None,
        devices: Sequence[Device] = (),
        pins: Iterable[str] = (),
        options: Iterable[Path] = (),
        program: Path | None = None,
    ) -> None:
        command = [os.fspath(program or find_program()), "serve", f"--mode={mode}", *_listed(options)]
        command += [f"--{name}={os.fspath(path)}" for name, path in (("board", board), ("restore", restore)) if path]
        command += [f"--set={key}={_setting(value)}" for key, value in (settings or {}).items()]
        files = _listed(firmware)
        callbacks = _Callbacks(devices)
        connection = Connection(command + (["--", *files] if files else []), callbacks)
        try:
            opened = connection.call("open", devices=[each._attach(connection) for each in devices])
            if opened["protocol"] != _PROTOCOL:
                raise Error(f"{command[0]} is of another release than this package; install both anew")
            for each in _listed(pins):
                connection.call("tap", pins=each)
        except BaseException:
            connection.close()
            raise
        super().__init__(connection, callbacks.hooks, opened["processors"][0])
        self.clock_hertz: float = opened["clock_hertz"]
        self.processors = {name: Processor(connection, callbacks.hooks, name) for name in opened["processors"]}
        self.lines = {name: SerialLine(connection, name) for name in opened["lines"]}
        self.messages = callbacks.messages
        """The crash reports and warnings so far."""
        self._console: str | None = opened["console"]

    def __enter__(self) -> "Board":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            self.close()
        except Error:
            if error is None:  # the first is the one to tell of
                raise

    def finish(self) -> int:
        """Ends the run, completes its files, and gives the status that `vp68k run` would. It can still be read."""
        return int(self._connection.call("finish"))

    def close(self) -> None:
        """Finishes, and ends the process."""
        if not self._connection.is_open:
            return
        try:
            self.finish()
            for each in self.lines.values():
                each._take_output()
        finally:
            self._connection.close()

    @property
    def pid(self) -> int:
        return self._connection.process.pid

    @property
    def clocks(self) -> int:
        """Of the first processor, since power-on."""
        return int(self._connection.call("clocks"))

    def run(self) -> Stop:
        """Until a breakpoint, a watchpoint or the end."""
        return Stop(**self._connection.call("run"))

    def run_for(self, time: Time) -> Stop:
        """To the first boundary between instructions after that time, unless it stops before."""
        return Stop(**self._connection.call("run", within=time))

    def run_until(self, time: Time) -> Stop:
        """The same, for a time since power-on."""
        return Stop(**self._connection.call("run_until", time=time))

    def pause(self) -> None:
        """From a hook or a device: the run returns."""
        self._connection.call("pause")

    def expect_pin(self, pins: str, levels: int, within: Time | None = DEFAULT_LIMIT) -> Stop:
        """Runs until a pin or a port has those levels. Raises ExpectationFailed if not."""
        stop = Stop(**self._connection.call("run_to_pin", pins=pins, levels=int(levels), within=within))
        if stop.reason != "pin":
            raise ExpectationFailed(f"{pins} is {self.levels(pins)}, and not {levels}: {stop.describe_failure()}")
        return stop

    def expect_exit(self, status: int = 0, within: Time | None = DEFAULT_LIMIT) -> Stop:
        """Runs until the firmware exits. Raises ExpectationFailed unless it does, with that status."""
        stop = Stop(**self._connection.call("run", within=within))
        if stop.exit_status != status:
            raise ExpectationFailed(f"no exit with status {status}: {stop.describe_failure()}")
        return stop

    @property
    def console(self) -> SerialLine:
        if self._console is None:
            raise InputError("the board has no console; add a serial chip")
        return self.lines[self._console]

    @property
    def output(self) -> bytes:
        """All that the console has sent."""
        return self.console.output

    def send(self, data: bytes | str) -> None:
        """Types at the console."""
        self.console.send(data)

    def expect(self, data: bytes | str, within: Time | None = DEFAULT_LIMIT) -> Stop:
        """Runs until the console has sent that. Raises ExpectationFailed if not."""
        return self.console.expect(data, within)

    def levels(self, pins: str) -> int:
        """Of such as "timer.o1", or of the port "pia.pa"."""
        return int(self._connection.call("levels", pins=pins))

    def drive(self, pins: str, levels: int) -> None:
        """Pulls those low whose bits are 0, and lets go of the others."""
        self._connection.call("drive", pins=pins, levels=int(levels))

    def add_pin_hook(self, pins: str, hook: Hook) -> Point:
        """The hook is called at each change."""
        return Point(self._connection, self._hooks, self._connection.call("add_pin_hook", pins=pins), hook)

    def press(self, button: str) -> None:
        self._connection.call("press", button=button)

    def reset(self) -> None:
        """As by its button, when it next runs."""
        self._connection.call("reset")

    def set_mode(self, mode: Literal["at", "lt"]) -> None:
        """It changes no result."""
        self._connection.call("set_mode", mode=mode)

    def chip(self, name: str) -> dict[str, ChipRegister]:
        """Its registers, also those that firmware cannot read."""
        listed = self._connection.call("chip", name=name)
        return {each["name"]: ChipRegister(each["value"], each["size"], each["meaning"]) for each in listed}

    def save(self, path: Path) -> None:
        """Writes a checkpoint, for `restore` or for `vp68k run --restore`."""
        self._connection.call("save", path=os.fspath(path))

    def statistics(self) -> dict[str, Any]:
        """So far, as `--stats` writes them."""
        figures: dict[str, Any] = self._connection.call("statistics")
        return figures
