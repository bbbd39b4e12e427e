"""The fixture `make_board`. pytest finds it by itself."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, cast

import pytest

from .board import Board


@pytest.fixture
def make_board() -> Iterator[type[Board]]:
    """Takes what Board does. The boards are closed after the test."""
    with ExitStack() as boards:

        def make(*arguments: Any, **named: Any) -> Board:
            return boards.enter_context(Board(*arguments, **named))

        yield cast(type[Board], make)
