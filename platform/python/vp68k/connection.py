"""The simulator's process, and JSON-RPC on its pipes."""

import json
import os
import pathlib
import select
import shutil
import signal
import subprocess
import weakref
from collections.abc import Callable, Sequence
from typing import Any

from .errors import BoardDied, Error, InputError, UsageError

_SECONDS_TO_END = 10
_ERRORS: dict[int, type[Error]] = {-32700: InputError, -32602: InputError, 1: InputError, 2: UsageError}
_FAILURE = 3
_BUS_ERROR = 4


class BusError(Exception):
    """A device raises it to end the bus cycle with BERR."""


def find_program() -> str:
    """$VP68K, or else the program that this package came with, or else the one on the PATH."""
    folder = pathlib.Path(os.path.abspath(__file__)).parent.parent
    beside = folder.parent.parent.parent / "bin" / "vp68k"
    found = os.environ.get("VP68K") or (folder.name == "python" and shutil.which(beside)) or shutil.which("vp68k")
    if not found:
        raise Error("the program vp68k is not on the PATH; install it, or set VP68K to its path")
    return os.fspath(found)


def _end(process: subprocess.Popen[bytes], owner: int, seconds: float) -> None:
    for pipe in (process.stdin, process.stdout):
        if pipe is not None:
            pipe.close()
    if os.getpid() != owner:  # a fork of Python leaves its parent's boards alone
        return
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Connection:
    """Makes calls, and meanwhile answers those of the simulator."""

    def __init__(self, command: Sequence[str], answer: Callable[[str, dict[str, Any]], object]) -> None:
        try:
            # In a session of its own, so that Ctrl-C comes only to Python.
            self.process = subprocess.Popen(
                command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
        except OSError as error:
            raise Error(f"{command[0]}: cannot start it ({error.strerror})") from error
        assert self.process.stdin is not None and self.process.stdout is not None
        self._requests = self.process.stdin.fileno()
        self._replies = self.process.stdout.fileno()
        self._has_reply = select.poll()
        self._has_reply.register(self._replies)
        self._answer = answer
        self._received = bytearray()
        self._calls = 0
        self._failure: BaseException | None = None
        self._death: str | None = None
        self._closer = weakref.finalize(self, _end, self.process, os.getpid(), _SECONDS_TO_END)

    @property
    def is_open(self) -> bool:
        return self._closer.alive

    def close(self) -> None:
        self._closer()

    def call(self, method: str, **parameters: object) -> Any:
        """What a hook or a device has raised meanwhile is raised here."""
        if self._death is not None:
            raise BoardDied(self._death)
        if not self.is_open:
            raise UsageError("the board is closed")
        self._calls += 1
        number = self._calls
        self._send({"id": number, "method": method, "params": parameters})
        earlier, self._failure = self._failure, None
        try:
            response = self._await_response(number)
        except BaseException:  # the two ends are no longer in step
            self.process.kill()
            self.close()
            raise
        failure, self._failure = self._failure, earlier
        if failure is not None:
            raise failure
        if "error" in response:
            raise _ERRORS.get(response["error"]["code"], Error)(response["error"]["message"])
        return response["result"]

    def _await_response(self, number: int) -> dict[str, Any]:
        while True:
            message = self._receive()
            if "method" in message:
                self._serve(message)
            elif message["id"] in (number, None):
                return message

    def _serve(self, request: dict[str, Any]) -> None:
        outcome: dict[str, object]
        try:
            outcome = {"result": self._answer(request["method"], request["params"])}
        except BusError:
            outcome = {"error": {"code": _BUS_ERROR, "message": "bus error"}}
        except BaseException as error:  # pytest's outcomes are not Exceptions
            self._failure = self._failure or error
            outcome = {"error": {"code": _FAILURE, "message": repr(error)}}
        if self._death is not None:
            raise BoardDied(self._death)
        if not self.is_open:
            raise UsageError("the board is closed")
        if "id" in request:
            self._send({"id": request["id"], **outcome})

    def _send(self, message: dict[str, object]) -> None:
        unsent = memoryview(json.dumps({"jsonrpc": "2.0", **message}).encode() + b"\n")
        try:
            while unsent:
                unsent = unsent[os.write(self._requests, unsent):]
        except BrokenPipeError:
            raise self._note_death() from None

    def _receive(self) -> dict[str, Any]:
        searched = 0
        while (end := self._received.find(b"\n", searched)) < 0:
            searched = len(self._received)
            self._wait()
            block = os.read(self._replies, 1 << 16)
            if not block:
                raise self._note_death()
            self._received += block
        message: dict[str, Any] = json.loads(self._received[:end])
        del self._received[: end + 1]
        return message

    def _wait(self) -> None:
        """Ctrl-C, or a time limit that raises, pauses the board. It is raised once the call has returned."""
        try:
            self._has_reply.poll()
        except BaseException as error:
            if self._failure is not None:
                raise
            self._failure = error
            self._send({"method": "pause"})
            if not self._has_reply.poll(1000 * _SECONDS_TO_END):
                raise

    def _note_death(self) -> BoardDied:
        self.close()
        status = self.process.returncode
        how = f"was ended by {signal.Signals(-status).name}" if status < 0 else f"has ended with status {status}"
        self._death = f"the simulator {how}; anything that it had to say is on standard error"
        return BoardDied(self._death)
