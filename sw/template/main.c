/* A timer interrupt counts tenths of a second on eight LEDs. The key "t" prints the count, and "q" quits. */

#include "board.h"
#include "console.h"
#include "runtime.h"

enum { ticks_per_second = 100, ticks_per_tenth = 10 };

static volatile uint32_t ticks;
static volatile char key;

INTERRUPT_HANDLER void on_level_6(void) {
    timer_acknowledge();
    pia_write(PIA_LOW, pia_a, (uint8_t)(++ticks / ticks_per_tenth));
}

INTERRUPT_HANDLER void on_level_4(void) {
    key = (char)acia_receive(CONSOLE);
}

static char next_key(void) {
    disable_interrupts();
    while (key == 0) {
        wait_for_interrupt();
        disable_interrupts();
    }
    const char typed = key;
    key = 0;
    enable_interrupts();
    return typed;
}

int main(void) {
    acia_start(CONSOLE, acia_divide_by_16 | acia_8n1 | acia_receive_interrupt);
    pia_start(PIA_LOW, pia_a, 0xFF, 0);
    timer_start(E_HZ / ticks_per_second);
    print("ready\n");
    for (char typed = next_key(); typed != 'q'; typed = next_key()) {
        if (typed == 't') {
            print_decimal(ticks / ticks_per_tenth);
            print(" tenths\n");
        }
    }
    return 0;
}
