import json
import os
import pathlib
import re
import shutil
import subprocess
import time
import urllib.request

import pytest

BUILD = pathlib.Path(os.environ["VP68K_BUILD"])
HERE = pathlib.Path(__file__).parent


class Refused(Exception):
    pass


class View:
    """`vp68k run --view`, and a client of it."""

    program = BUILD / "bin" / "vp68k"
    Refused = Refused

    def __init__(self, folder, arguments):
        self.errors, self.output = folder / "errors", folder / "output"
        with self.errors.open("w") as errors, self.output.open("w") as output:
            self.process = subprocess.Popen([self.program, "run", "--view", "0", *arguments], cwd=folder,
                                            stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        first = self.until(lambda: re.match(r"(.*)\n", self.errors.read_text()))[1]
        self.address = re.search(r"http://127\.0\.0\.1:\d+/\S+", first)[0]

    @staticmethod
    def until(condition, seconds=30):
        deadline = time.monotonic() + seconds
        while not (found := condition()):
            assert time.monotonic() < deadline, "it has not come in time"
            time.sleep(0.01)
        return found

    def post(self, body, timeout=60):
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(self.address, body, timeout) as answer:
            return answer.read()

    def __call__(self, method, **params):
        reply = json.loads(self.post(json.dumps({"id": 1, "method": method, "params": params}).encode()))
        if "error" in reply:
            raise Refused(reply["error"]["message"])
        return reply["result"]

    def let_go(self):
        """Runs it, and leaves before the answer."""
        with pytest.raises(OSError):
            self.post(b'{"id": 1, "method": "go", "params": {"how": "run"}}', timeout=0.2)

    def await_state(self, state):
        return self.until(lambda: (status := self("status"))["state"] == state and status)

    def type(self, text):
        self("type", bytes=text.encode().hex())

    def finish(self):
        self("finish")
        return self.process.wait(30)


@pytest.fixture
def build():
    return BUILD


@pytest.fixture
def view(tmp_path):
    """Starts one, by default with a copy of bench.s on bench.toml."""
    started = []
    for name in ("bench.s", "bench.toml"):
        shutil.copy(HERE / name, tmp_path)

    def start(*options, firmware=("bench.s", "--board", "bench.toml")):
        started.append(View(tmp_path, [*firmware, *options]))
        return started[-1]

    yield start
    for each in started:
        each.process.kill()
        each.process.wait()
