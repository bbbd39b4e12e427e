"""What the page asks for, without a browser."""

import json
import re
import signal
import socket
import subprocess

import pytest

MODES = pytest.mark.parametrize("mode", ["at", "lt"])


def statistics_in(path):
    figures = json.loads(path.read_text())
    del figures["host_seconds"]
    return figures


def line_of(board, tmp_path):
    return (tmp_path / "bench.s").read_text().splitlines()[board("locate")["line"] - 1].split()


@MODES
def test_looking_and_going_back_change_no_result(view, build, tmp_path, mode):
    demo = [build / "sw" / "demo.elf", "--mode", mode]
    board = view("--stats", "seen.json", firmware=demo)
    plain = subprocess.run([board.program, "run", *demo, "--stats", tmp_path / "plain.json"], stdin=subprocess.DEVNULL,
                           capture_output=True)
    opened = board("open")
    for clocks in range(5_000, 400_000, 19_997):
        board("run_until", time=clocks)
        for how in ("step_back", "step_back", "step_over", "step", "step", "step"):
            board("go", how=how, by="line")
            board("cycles", before=50, count=80, pins=opened["pins"])
            for method in ("registers", "call_stack", "panel", "locate"):
                board(method)
            for name in opened["chips"]:
                board("chip", name=name)
        while board("status")["is_past"]:
            board("go", how="step")
    assert board("go", how="run")["ending"] == "exit"
    assert board.finish() == plain.returncode
    assert statistics_in(tmp_path / "seen.json") == statistics_in(tmp_path / "plain.json")
    assert board.output.read_bytes() == plain.stdout


@MODES
@pytest.mark.parametrize("processors", [1, 2])
@pytest.mark.parametrize("steps", range(1, 5))
def test_a_replay_ends_at_the_instruction_at_which_the_view_was_left(view, tmp_path, mode, processors, steps):
    source = " DC.L $200000,GO\n ORG $400\nGO ADDQ.W #1,D0\n MULU D0,D1\n NOP\n BRA GO\n END GO\n"
    (tmp_path / "loop.s").write_text(source)
    firmware = ["loop.s", "--set", f"cpu.copies={processors}"]
    board = view("--record", "run.recording", "--mode", mode, firmware=firmware)
    board("run_until", time=1000)
    for _ in range(steps):
        board("go", how="step")
    assert board.finish() == 0
    for other in ("at", "lt"):
        replay = subprocess.run([board.program, "run", *firmware, "--replay", "run.recording", "--mode", other],
                                cwd=tmp_path, capture_output=True)
        assert replay.returncode == 0, replay.stderr


@MODES
@pytest.mark.parametrize("leaving", ["exit", "quit running", "quit paused", "signal paused"])
def test_keys_presses_and_switches_go_into_a_recording(view, tmp_path, mode, leaving):
    board = view("--record", "run.recording", "--mode", mode)
    board.type("a")
    board.let_go()
    board("press", button="toggle")
    board.until(lambda: board("panel")["leds"]["toggled"])
    board("set_switches", name="keys", setting=0x81)
    board.until(lambda: board("panel")["leds"]["first"])
    board("pause")
    board.await_state("paused")
    board.type("bc")
    with pytest.raises(board.Refused, match="a recording could not repeat"):
        board("set_register", name="d0", value=1)
    if leaving == "exit":
        board.type(".")
        board("go", how="run")
    elif leaving == "quit running":
        board.let_go()
    if leaving == "signal paused":
        board.process.send_signal(signal.SIGINT)
        assert board.process.wait(30) == -signal.SIGINT
    else:
        assert board.finish() == (4 if leaving == "exit" else 0)
    assert re.search(r" toggle 21\n.* keys 81\n", (tmp_path / "run.recording").read_text())
    for other in ("at", "lt"):
        replay = subprocess.run([board.program, "run", "bench.s", "--board", "bench.toml", "--replay", "run.recording",
                                 "--mode", other], cwd=tmp_path, capture_output=True)
        assert replay.returncode == (4 if leaving == "exit" else 0), replay.stderr
        assert replay.stdout == board.output.read_bytes()


def test_the_past_has_its_own_lamps_and_cannot_be_changed(view, tmp_path):
    board = view("--mode", "lt")
    board("add_breakpoint", place="KEY")
    board.type("a")
    board("go", how="run")
    board("set_switches", name="keys", setting=0x81)
    board.type("b")
    board("go", how="run")
    assert (board("panel")["leds"]["first"], board("registers")["d7"]) == (True, 1)
    assert board("go", how="run_back")["reason"] == "breakpoint"
    assert (board("panel")["leds"]["first"], board("registers")["d7"], board("status")["is_past"]) == (False, 0, True)
    with pytest.raises(board.Refused, match="this is the past"):
        board("write", place=0x100000, bytes="00")
    for how, wanted in [("step", "ADDQ.W"), ("step", "BSR"), ("step_over", "CMP.B"), ("step_back", "RTS")]:
        board("go", how=how, by="line")
        assert line_of(board, tmp_path)[0] == wanted
    assert board("go", how="run")["reason"] == "breakpoint"
    assert (board("registers")["d7"], board("status")["is_past"]) == (1, False)
    board("go", how="run_back")
    assert board("go", how="run_back")["reason"] == "start"


def test_stepping_over_a_call_that_recurses_ends_in_the_same_frame(view, tmp_path):
    (tmp_path / "deep.s").write_text(
        " DC.L $200000,GO\nGO MOVEQ #3,D0\nF SUBQ #1,D0\n BEQ.S OUT\nCALL BSR F\nOUT RTS\n")
    board = view(firmware=["deep.s"])
    board("run_to", place="CALL")
    board("go", how="step_over")
    assert (board("locate")["symbol"], board("locate")["sp"], board("registers")["d0"]) == ("OUT", 0x200000, 0)


def test_a_step_by_a_line_of_c_goes_to_its_first_instruction_in_both_directions(view, build):
    board = view(firmware=[build / "examples" / "session.elf"])
    board("run_to", place="main")
    places = [board("locate")]
    for _ in range(4):
        board("go", how="step", by="line")
        places.append(board("locate"))
    assert all(one["line"] != other["line"] for one, other in zip(places, places[1:]))
    for wanted in reversed(places[:-1]):
        board("go", how="step_back", by="line")
        assert board("locate") == wanted


@MODES
def test_the_analyser_has_the_cycles_of_the_bus_trace_also_those_to_come(view, tmp_path, mode):
    board = view("--mode", mode, "--trace-bus", "bus.jsonl", "--view-pins", "lamps.q1")
    board("set_switches", name="keys", setting=0x82)
    board("run_to", place="SHOW")
    capture = board("cycles", before=100, count=200, pins=["lamps.q1"])
    board("run", within=1000)
    board.finish()
    traced = [json.loads(line) for line in (tmp_path / "bus.jsonl").read_text().splitlines()]
    first = capture["from"]
    assert [(first + each["start"], each["clocks"], each["address"], each["data"]) for each in capture["cycles"]
            if each["start"] < 200] == [(each["clock"], each["clocks"], each["address"], each["data"])
                                        for each in traced if first - each["clocks"] < each["clock"] < first + 200]
    traces = {each["name"]: each["levels"] for each in capture["traces"]}
    write = next(each for each in capture["cycles"] if each["device"] == "lamps")
    assert write["start"] > capture["now"] == 100
    assert [step for step in capture["steps"] if step["start"] <= write["start"]][-1]["text"].startswith("move.b  d2,")
    # Figure 5-7 of the user's manual: AS in S2, LDS in S4, and both go in S7.
    for name, asserted in (("as_n", 1), ("lds_n", 2)):
        assert [write["start"] + asserted, 0, 0] in traces[name] and [write["start"] + 3.5, 1, 0] in traces[name]
    assert traces["lamps.q1"] == [[0, 0, 0], [write["start"] + 1, 1, 0]]


def test_a_long_capture_and_a_68020s(view, build):
    board = view(firmware=[build / "sw" / "mix020-short.elf", "--board", "reference020"])
    board("run", within=50_000)
    capture = board("cycles", before=4000, count=4096)
    assert len(capture["steps"]) > 500 and "dsack_n" in [each["name"] for each in capture["traces"]]
    assert board("fp_registers") == ["nan"] * 8


def test_a_breakpoint_can_be_set_while_it_runs(view):
    board = view("--mode", "lt")
    board.let_go()
    with pytest.raises(board.Refused, match="pause it first"):
        board("go", how="step")
    board("add_breakpoint", place="SHOW")
    assert board.await_state("paused")["stop"]["reason"] == "breakpoint"


def test_a_board_that_sleeps_is_paused_and_woken(view, tmp_path):
    (tmp_path / "nap.s").write_text(
        " DC.L $200000,GO\n ORG $70\n DC.L KEY\nGO MOVE.B #3,$FEFF41\n MOVE.B #$95,$FEFF41\n"
        " STOP #$2000\nKEY MOVE.W #7,$FEFFF0\n")
    board = view(firmware=["nap.s"])
    board.let_go()
    board("pause")
    assert board.await_state("paused")["stop"]["reason"] == "pause"
    board.let_go()
    board.type("x")
    assert board.await_state("paused")["stop"]["exit_status"] == 7


def test_only_the_firmwares_sources_are_given(view):
    board = view()
    with pytest.raises(board.Refused, match="no source of the firmware's"):
        board("source", file="bench.toml")
    assert "EORI.B" in board("source", file=board("open")["sources"]["cpu"][0])["text"]


def test_gdb_takes_turns_with_it(view, tmp_path):
    board = view("--gdb", "0")
    address = board.until(lambda: re.search(r"target remote (\S+)", board.errors.read_text()))[1]
    gdb = subprocess.Popen(["gdb-multiarch", "-q", "-nx"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def tell_gdb(*commands):
        print(*commands, sep="\n", file=gdb.stdin, flush=True)

    tell_gdb(f"target remote {address}", "tbreak *KEY", "continue")
    board.await_state("running")
    board.type("a")
    board.until(lambda: board("status")["state"] == "gdb" and board("locate")["symbol"] == "KEY")
    assert board("cycles", before=20, count=20)["cycles"]
    with pytest.raises(board.Refused, match="GDB has stopped the board"):
        board("go", how="step")
    tell_gdb("reverse-stepi")
    board.until(lambda: board("status")["is_past"] and line_of(board, tmp_path) == ["BEQ.S", "LOOP"])
    board("add_breakpoint", place="SOUND")
    tell_gdb("continue")
    assert board.await_state("paused")["stop"]["reason"] == "breakpoint"
    board.type(".")
    while board("go", how="run")["reason"] != "end":
        pass
    assert "exited with code 02" in gdb.communicate(timeout=30)[0]
    assert board.finish() == 2


def test_it_can_be_left_while_gdb_holds_the_board(view):
    board = view("--gdb", "0")
    port = board.until(lambda: re.search(r"target remote \S+:(\d+)", board.errors.read_text()))[1]
    with socket.create_connection(("127.0.0.1", int(port))):
        board.await_state("gdb")
        assert board.finish() == 0


def test_a_program_for_easy68k_reads_its_keys_from_it_and_goes_back_over_them(view, tmp_path):
    (tmp_path / "twice.X68").write_text(" ORG $1000\nGO MOVEQ #4,D0\n TRAP #15\nREAD ADD.L D1,D1\n MOVEQ #3,D0\n"
                                        " TRAP #15\n SIMHALT\n END GO\n")
    board = view(firmware=["twice.X68"])
    board.let_go()
    board.type("21\r")
    assert board.await_state("paused")["stop"]["ending"] == "exit"
    assert bytes.fromhex(board("output", line=board("open")["console"], **{"from": 0})["bytes"]).endswith(b"42")
    board("add_breakpoint", place="READ")
    board("go", how="run_back")
    assert board("registers")["d1"] == 21


def test_each_of_two_processors_steps_and_has_its_cycles(view, build):
    firmware = build / "examples" / "two_processors.elf"
    folder = build / "share" / "vp68k" / "examples" / "two_processors"
    name = "second"
    board = view(firmware=[firmware, f"{firmware}:{name}", "--board", folder / "board.toml"])
    board("run_to", place="main", processor=name)
    before = board("registers", processor=name)
    for how in ("step", "step", "step_back", "step_back"):
        assert board("go", how=how, processor=name)["processor"] == name
    assert board("registers", processor=name) == before
    assert any(step["start"] == 30 and step["address"] == before["pc"]
               for step in board("cycles", before=30, count=60, processor=name)["steps"])


def test_a_script_keeps_its_input_to_itself(view, tmp_path):
    (tmp_path / "a.script").write_text('type "ab."\nexpect exit 3\n')
    board = view("--script", "a.script")
    with pytest.raises(board.Refused, match="a script or a replay"):
        board.type("x")
    board("go", how="run")
    assert board.finish() == 0
