/* Runs a workload ROUNDS times under a 1 kHz timer interrupt that writes and reads the PIAs. */

#include "board.h"
#include "runtime.h"
#include "workload.h"

enum { ticks_per_second = 1000, clocks_per_tick = CPU_HZ / ticks_per_second };

static volatile uint32_t ticks;
static volatile bool pins_were_wrong;

INTERRUPT_HANDLER void on_level_6(void) {
    timer_acknowledge();
    const uint16_t pattern = (uint16_t)++ticks;
    PIA_DATA_A = pattern;
    if (PIA_DATA_A != pattern)
        pins_were_wrong = true;
}

int main(void) {
    pia_start_outputs();
    timer_start(E_HZ / ticks_per_second);
    const uint32_t start = CONTROL_CLOCKS;
    enable_interrupts();
    for (unsigned round = 0; round < ROUNDS; ++round)
        if (!run_round())
            return 1;
    disable_interrupts();

    /* The clock count wraps, and so does the product: no tick was lost if they end less than two ticks apart. */
    const int32_t unaccounted = (int32_t)(CONTROL_CLOCKS - start - ticks * clocks_per_tick);
    return pins_were_wrong || unaccounted < -clocks_per_tick || unaccounted > 2 * clocks_per_tick ? 2 : 0;
}
