import pytest

import vp68k

# MOVE.W #100,$800000; MOVE #$2000,SR; BRA *. The handler reads the device and exits at its third tick.
MAIN = "33FC 0064 00800000 46FC 2000 60FE"
HANDLER = "3039 00800000 0C40 0003 6702 4E73 33C0 00FEFFF0"
EXIT_9 = "33FC 0009 00FEFFF0"


class Ticker(vp68k.Device):
    """A write sets its period in tens of clocks. A read gives the ticks, and ends the request."""

    def __init__(self):
        super().__init__("ticker", 0x800000, 2, irq=3, wait=2)
        self.period = self.ticks = 0
        self.times = []

    def write(self, offset, size, value):
        self.period = 10 * value
        self.times.append(self.clocks)
        self.wake_after(self.period)

    def wake(self):
        self.ticks += 1
        self.times.append(self.clocks)
        self.request_interrupt()
        self.wake_after(self.period)

    def read(self, offset, size):
        self.request_interrupt(False)
        return self.ticks

    def peek(self, offset):
        return self.ticks if offset == 1 else 0

    def save(self):
        return [self.period, self.ticks]

    def restore(self, state):
        self.period, self.ticks = state


def test_it_has_registers_a_timer_and_an_interrupt_and_is_the_same_in_both_modes(make_board, rom):
    ends = set()
    for mode in ("at", "lt"):
        ticker = Ticker()
        board = make_board(firmware=rom(MAIN, HANDLER), devices=[ticker], mode=mode)
        ends.add((board.expect_exit(3).clocks, board.statistics()["board_digest"]))
        assert [each - ticker.times[0] for each in ticker.times] == [0, 1000, 2000, 3000]
        assert board.read_int(0x800000, 2) == 3
        assert board.statistics()["time"]["wait_states"] == 4 * 2
    assert len(ends) == 1


@pytest.mark.parametrize("clock", [500, 1060, 1100, 2500])
def test_it_is_saved_with_its_timer_and_its_request(make_board, rom, tmp_path, clock):
    first = make_board(firmware=rom(MAIN, HANDLER), devices=[Ticker()])
    first.run_until(clock)
    first.save(tmp_path / "c")
    second = make_board(restore=tmp_path / "c", devices=[Ticker()])
    assert second.expect_exit(3) == first.expect_exit(3)
    assert second.statistics()["board_digest"] == first.statistics()["board_digest"]
    with pytest.raises(vp68k.InputError, match='the model "ticker"'):
        make_board(restore=tmp_path / "c")


def test_one_without_methods_gives_bus_errors_and_refuses_a_save_by_its_name(make_board, rom, tmp_path):
    board = make_board(firmware=rom(MAIN, bus_error=EXIT_9), devices=[vp68k.Device("Mute", 0x800000, 2)])
    board.expect_exit(9)
    with pytest.raises(vp68k.InputError, match='"mute" cannot save'):
        board.save(tmp_path / "c")
    assert not (tmp_path / "c").exists()


@pytest.mark.parametrize("fault, error", [(lambda: {}["x"], KeyError), (lambda: 0x10000, vp68k.UsageError)])
def test_what_it_gets_wrong_is_raised_from_the_run(make_board, rom, fault, error):
    ticker = Ticker()
    ticker.read = lambda offset, size: fault()
    with pytest.raises(error):
        make_board(firmware=rom(MAIN, HANDLER), devices=[ticker]).run()


def test_a_place_that_is_taken_is_refused(make_board):
    with pytest.raises(vp68k.InputError, match="ram"):
        make_board(devices=[vp68k.Device("mine", 0x100000, 2)])
