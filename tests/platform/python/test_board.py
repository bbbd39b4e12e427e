import json
import math
import os
import struct
import subprocess

import pytest

import vp68k

COUNT = "5280 60FC"  # ADDQ.L #1,D0 has 8 clocks, and BRA 10, after 40 of reset


@pytest.mark.parametrize("mode", ["at", "lt"])
def test_it_runs_is_changed_and_runs_on(make_board, squares, mode):
    board = make_board("reference", firmware=[squares], mode=mode)
    board.run_to("add")
    assert board.registers["pc"] == board.address_of("add")
    board.write_int("limit", 10)
    board.expect("385 in all")
    assert board.read("total", 4) == (385).to_bytes(4, "big")
    board.expect_exit(0)
    assert board.output == b"ready\r\n385 in all\r\n"


def test_time_passes_only_when_it_is_run(make_board, rom):
    board = make_board(firmware=rom(COUNT))
    assert (board.clocks, board.clock_hertz, board.registers["SP"]) == (0, 8e6, 0x200000)
    assert board.run_for("1ms") == vp68k.Stop("time", 40 + 442 * 18 + 8, "cpu")
    board.registers["d0"] = 1000
    assert board.step(2).clocks == 40 + 443 * 18 + 8 == board.clocks
    assert dict(board.registers)["d0"] == 1001
    assert board.run_until(10_000).clocks == 40 + 553 * 18 + 8


def test_a_board_without_firmware_takes_a_program(make_board):
    board = make_board(settings={"cpu.model": 68010})
    board.write(0, bytes.fromhex("00200000 00000008 33FC 0005 00FEFFF0"))
    assert "vbr" in board.registers
    board.expect_exit(5)


def test_hooks_on_places_memory_and_pins(make_board, squares):
    board = make_board(firmware=squares, pins=["pia_low.pa"])
    board.run_to("add")
    arguments, sums, shown = [], [], []
    board.add_breakpoint("add", lambda stop: arguments.append(board.read_int(board.registers["sp"] + 4)))
    board.add_watchpoint("total+2", 2, lambda stop: sums.append(stop.value))
    hook = board.add_pin_hook("pia_low.pa", lambda stop: shown.append(stop.value))
    board.expect_pin("pia_low.pa", 14)
    hook.remove()
    board.expect_exit()
    assert (arguments, sums, shown) == ([4, 9, 16], [1, 5, 14, 30], [1, 5, 14])


def test_what_a_hook_raises_comes_out_of_the_run_and_the_board_can_go_on(make_board, squares):
    board = make_board(firmware=squares)
    point = board.add_breakpoint("add", lambda stop: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        board.run()
    assert board.registers["pc"] == board.address_of("add")
    point.remove()
    board.add_breakpoint("add", lambda stop: board.step())
    with pytest.raises(vp68k.UsageError, match="from a hook"):
        board.run()


def test_a_failed_expectation_says_what_came(make_board, squares, rom):
    with pytest.raises(vp68k.ExpectationFailed, match=r"exited with status 0.*30 in all"):
        make_board(firmware=squares).expect("31")
    with pytest.raises(AssertionError, match="time ran out at clock 8004"):
        make_board(firmware=rom(COUNT)).expect_exit(within="1ms")
    crashing = make_board(firmware=rom("3E7C 0001 4AFC"))
    assert crashing.run().ending == "double_fault"
    assert crashing.finish() == 126
    assert "double bus fault" in crashing.messages[0]


def test_mistakes_are_exceptions_that_name_them(make_board, squares):
    with pytest.raises(vp68k.InputError, match="missing.elf"):
        make_board(firmware="missing.elf")
    with pytest.raises(vp68k.InputError, match='did you mean "reference"'):
        make_board("refrence")
    with pytest.raises(vp68k.BoardDied, match="status 125"):
        make_board(options=["--nonsense"])
    board = make_board(firmware=squares)
    for mistake in (lambda: board.run_for("soon"), lambda: board.run_for(-1), lambda: board.read("nowhere", 1),
                    lambda: board.read(0x800000, 1), lambda: board.press("abort"), lambda: board.interrupt(8)):
        with pytest.raises(vp68k.InputError):
            mistake()
    board.expect_exit()
    board.close()
    assert board.output.endswith(b"all\r\n")
    with pytest.raises(vp68k.UsageError, match="closed"):
        board.run()


def test_input_chips_and_reset(make_board, build):
    board = make_board("ecb", build / "sw" / "monitor-ecb.elf")
    board.run_for("100ms")
    banner = board.output
    board.send("\r")
    board.run_for("100ms")
    assert len(board.output) > len(banner) > 0
    board.reset()
    board.run_for("100ms")
    assert board.output.endswith(banner)
    assert any("8N1" in each.meaning for each in board.chip(board.console.name).values())


def test_each_processor_has_its_own_view(make_board, build):
    program = build / "examples" / "two_processors.elf"
    board = make_board(build / "share/vp68k/examples/two_processors/board.toml", [program, f"{program}:second"])
    second = board.processors["second"]
    assert second.run_to("main").processor == "second"
    assert second.registers["pc"] == second.address_of("main")
    board.expect_exit()


def test_a_checkpoint_and_the_statistics_are_those_of_the_command(make_board, build, tmp_path):
    demo = build / "sw" / "demo.elf"
    plain = subprocess.run([build / "bin/vp68k", "run", demo, "--stats", tmp_path / "s.json"], capture_output=True,
                           stdin=subprocess.DEVNULL)
    first = make_board(firmware=demo)
    first.run_for("30ms")
    assert first.statistics()["clocks"] == first.clocks
    first.save(tmp_path / "c")
    second = make_board(restore=tmp_path / "c", mode="at")
    assert second.clocks == first.clocks
    second.expect_exit()
    assert first.output + second.output == plain.stdout
    ignored = {"host_seconds": 0}
    assert second.statistics() | ignored == json.loads((tmp_path / "s.json").read_text()) | ignored


def test_options_write_their_files_when_it_closes(squares, tmp_path):
    with vp68k.Board(firmware=squares, options=["--trace-insn", tmp_path / "trace.txt", "--profile"]) as board:
        board.run_to("main")
        board.step()
        assert "_start" in board.statistics()["functions"]
        assert os.listdir(tmp_path) == []
    assert " main " in (tmp_path / "trace.txt").read_text()


def test_it_reads_and_writes_the_registers_of_a_68881(make_board, tmp_path):
    source = tmp_path / "fp.s"
    source.write_text(" DC.L $200000,GO\nGO FMOVE.D FP1,$100000\n FMOVECR #0,FP2\n FMOVECR #$3F,FP3\n BRA GO\n")
    board = make_board(firmware=source, settings={"cpu.model": "68020", "cpu.fpu": "68881"})
    board.run_to("GO")
    assert math.isnan(board.read_fp(0))
    for value in (-1.5, 0.1, -0.0, 5e-324, 1.7e308, -math.inf):
        board.write_fp(1, value)
        board.step(4)
        assert board.read(0x100000, 8) == struct.pack(">d", value) == struct.pack(">d", board.read_fp(1))
    assert (board.read_fp(2), board.read_fp(3)) == (math.pi, math.inf)  # the second is 10 to the power of 4096
    with pytest.raises(vp68k.InputError, match="no FP8"):
        board.read_fp(8)
    with pytest.raises(vp68k.InputError, match="no coprocessor"):
        make_board().write_fp(0, 1)
