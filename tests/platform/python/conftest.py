import os
import pathlib

import pytest

BUILD = pathlib.Path(os.environ["VP68K_BUILD"])


@pytest.fixture
def squares():
    """Adds the squares up to `limit` into `total`, and shows each sum on pia_low.pa."""
    return BUILD / "examples" / "session.elf"


@pytest.fixture
def build():
    return BUILD


@pytest.fixture
def rom(tmp_path):
    """Makes a ROM of machine code in hexadecimal, from $400. Level 3 has its handler at $500, bus error at $600."""

    def make(code, level_3="", bus_error=""):
        image = bytearray(0x700)
        for address, words in {0: "00200000 00000400 00000600", 0x6C: "00000500", 0x400: code, 0x500: level_3,
                               0x600: bus_error}.items():
            image[address:address + len(bytes.fromhex(words))] = bytes.fromhex(words)
        path = tmp_path / f"rom{len(list(tmp_path.iterdir()))}.bin"
        path.write_bytes(image)
        return path

    return make
