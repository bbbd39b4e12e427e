import gc
import json
import os
import signal
import subprocess
import sys
import threading
import time

import pytest

import vp68k

COUNT = "5280 60FC"


def ends_soon(pid):
    for _ in range(200):
        try:
            with open(f"/proc/{pid}/stat") as status:
                if status.read().split()[2] == "Z":
                    return True
        except (FileNotFoundError, ProcessLookupError):
            return True
        time.sleep(0.05)
    return False


def test_many_boards_run_side_by_side(make_board, rom):
    boards = [make_board(firmware=rom(COUNT)) for _ in range(20)]
    for index, board in enumerate(boards):
        board.run_until(40 + 18 * index)
    assert [each.registers["d0"] for each in boards] == list(range(20))


def test_a_child_that_dies_is_an_exception(rom):
    with vp68k.Board(firmware=rom(COUNT)) as board:
        threading.Timer(0.2, os.kill, (board.pid, signal.SIGKILL)).start()
        with pytest.raises(vp68k.BoardDied, match="SIGKILL"):
            board.run()
        with pytest.raises(vp68k.BoardDied):
            board.step()


def test_a_board_that_is_dropped_ends(rom):
    pid = vp68k.Board(firmware=rom(COUNT)).pid
    gc.collect()
    assert ends_soon(pid)


@pytest.mark.parametrize("then", ["board.run()", "time.sleep(60)"])
def test_no_child_outlives_its_parent_even_if_another_holds_its_pipes(rom, then):
    script = f"""
import os, sys, time, vp68k
board = vp68k.Board(firmware=sys.argv[1])
if (holder := os.fork()) == 0:
    time.sleep(60)
print(board.pid, holder, flush=True)
{then}"""
    with subprocess.Popen([sys.executable, "-c", script, rom(COUNT)], stdout=subprocess.PIPE) as parent:
        child, holder = map(int, parent.stdout.readline().split())
        time.sleep(0.2)
        parent.kill()
        has_ended = ends_soon(child)
        os.kill(holder, signal.SIGKILL)
    assert has_ended


def test_ctrl_c_pauses_the_board(make_board, rom):
    board = make_board(firmware=rom(COUNT))
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, signal.pthread_kill, (threading.main_thread().ident, signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        board.run()
    signal.signal(signal.SIGINT, usual)
    assert board.step().clocks > 40


def test_the_protocol_has_the_errors_of_json_rpc(build):
    lines = ["{", "[]", '{"id":1,"method":"clocks"}', '\ufeff{"id":2,"method":"open"}\r', "", '{"id":3,"method":"rnu"}',
             '{"id":4,"method":"run","params":[1]}', '{"id":5,"method":"read","params":{"place":0,"cuont":1}}',
             '{"method":"step"}', "[" * 100, '{"id":"x","method":"read","params":{"place":4,"count":1}}']
    served = subprocess.run([build / "bin/vp68k", "serve", build / "sw/demo.elf"], input="\n".join(lines), text=True,
                            capture_output=True, check=True)
    replies = [json.loads(each) for each in served.stdout.splitlines()]
    assert [(each["id"], each.get("error", {}).get("code")) for each in replies] == [
        (None, -32700), (None, -32600), (1, 2), (2, None), (3, -32601), (4, -32602), (5, -32602), (None, -32700),
        ("x", None)]
    assert 'did you mean "count"' in replies[6]["error"]["message"]
    endless = subprocess.run([build / "bin/vp68k", "serve"], input=b" " * (41 << 20), capture_output=True)
    assert endless.returncode == 125 and b"40 MiB" in endless.stderr
