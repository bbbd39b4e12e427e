"""Breakpoints, watchpoints and hooks."""

from .connection import Connection
from .values import Hook


class Point:
    """A breakpoint, a watchpoint or a hook on pins."""

    def __init__(self, connection: Connection, hooks: dict[int, Hook], number: int, hook: Hook | None) -> None:
        self.number = number
        self._connection = connection
        self._hooks = hooks
        if hook is not None:
            hooks[number] = hook

    def remove(self) -> None:
        self._connection.call("remove", point=self.number)
        self._hooks.pop(self.number, None)
