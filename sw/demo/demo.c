/* Timer interrupts move a pattern over the PIAs' 16 outputs, the console shows it, and a bus error is survived. */

#include "board.h"
#include "console.h"
#include "runtime.h"

enum { ticks_per_second = 20, ticks_to_show = 8 };

static volatile unsigned ticks;
static uint16_t left_light = 0x8000;
static uint16_t right_light = 0x0001;

INTERRUPT_HANDLER void on_level_6(void) {
    timer_acknowledge();
    PIA_DATA_A = left_light | right_light;
    left_light >>= 1;
    right_light <<= 1;
    ++ticks;
}

static void show_outputs(void) {
    const uint32_t clock = CONTROL_CLOCKS;
    const uint16_t levels = PIA_DATA_A;
    print("  ");
    for (uint16_t bit = 0x8000; bit != 0; bit >>= 1)
        print_char((levels & bit) != 0 ? '#' : '.');
    print("  clock ");
    print_decimal(clock);
    print("\n");
}

static void run_lights(void) {
    print("Timer interrupts at 20 Hz drive the PIAs:\n");
    pia_start_outputs();
    timer_start(E_HZ / ticks_per_second);
    while (ticks < ticks_to_show) {
        wait_for_interrupt();
        disable_interrupts();
        show_outputs();
    }
    timer_stop();
}

static bool survive_bus_error(void) {
    print("Reading $800000, where nothing answers: ");
    if (probe_word((const void*)0x800000)) {
        print("something did\n");
        return false;
    }
    print("bus error at $");
    print_hex(last_bus_error_address, 6);
    print(", recovered\n");
    return true;
}

int main(void) {
    console_start();
    print("vp68k demo: a 68000 at 8 MHz\n");
    run_lights();
    if (!survive_bus_error())
        return 1;
    print("Done at clock ");
    print_decimal(CONTROL_CLOCKS);
    print("\n");
    return 0;
}
