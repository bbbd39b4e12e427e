/* Tests the glue logic. The exit status is the number of the first test that fails. */

#include "board.h"
#include "runtime.h"

#define GLUE_TIMER (*(volatile uint16_t*)0x800000)

enum { period = 2000 };

static volatile unsigned ticks;

INTERRUPT_HANDLER void on_level_5(void) {
    GLUE_TIMER = period;
    ++ticks;
}

/* Ten NOPs are ten cycles in ROM. */
static uint32_t clocks_of_ten_nops(void) {
    const uint32_t first = CONTROL_CLOCKS;
    const uint32_t second = CONTROL_CLOCKS;
    __asm__ volatile(".rept 10; nop; .endr");
    const uint32_t third = CONTROL_CLOCKS;
    return (third - second) - (second - first);
}

int main(void) {
    if (clocks_of_ten_nops() != 10 * (4 + 1))
        return 1;
    if (probe_word((const void*)0x400000) || !probe_word((const void*)0x100000))
        return 2;

    const uint32_t start = CONTROL_CLOCKS;
    GLUE_TIMER = period;
    while (ticks < 5)
        wait_for_interrupt();
    const uint32_t elapsed = CONTROL_CLOCKS - start;
    if (elapsed < 5 * period || elapsed > 5 * period + 500)
        return 3;
    return GLUE_TIMER > 0 && GLUE_TIMER < 500 ? 0 : 4;
}
