"""The far end of a serial line."""

from .connection import Connection
from .errors import ExpectationFailed
from .processor import DEFAULT_LIMIT
from .values import Stop, Time, hex_of

_OUTPUT_SHOWN = 200


class SerialLine:
    def __init__(self, connection: Connection, name: str) -> None:
        self.name = name
        self._connection = connection
        self._output = bytearray()

    @property
    def output(self) -> bytes:
        """All that the board has sent."""
        if self._connection.is_open:
            self._take_output()
        return bytes(self._output)

    def _take_output(self) -> None:
        self._output += bytes.fromhex(self._connection.call("take_output", line=self.name))

    def send(self, data: bytes | str) -> None:
        """The bytes arrive in real character times, as the board runs."""
        self._connection.call("type", line=self.name, bytes=hex_of(data))

    def expect(self, data: bytes | str, within: Time | None = DEFAULT_LIMIT) -> Stop:
        """Runs until the board has sent that, since the last that was expected. Raises ExpectationFailed if not."""
        stop = Stop(**self._connection.call("run_to_output", line=self.name, bytes=hex_of(data), within=within))
        if stop.reason != "output":
            raise ExpectationFailed(
                f"{self.name} has not sent {data!r}: {stop.describe_failure()}; "
                f"its output ends with {self.output[-_OUTPUT_SHOWN:]!r}"
            )
        return stop
