"""What can go wrong."""


class Error(Exception):
    """The base of all that this package raises."""


class InputError(Error, ValueError):
    """A name, a place, a value or a file is wrong."""


class UsageError(Error):
    """That cannot be done now, such as running from a hook, or using a board that is closed."""


class BoardDied(Error):
    """The simulator's process has ended."""


class ExpectationFailed(Error, AssertionError):
    """What was expected has not come in time."""
