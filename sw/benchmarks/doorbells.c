/* For each of two processors: runs a workload, and once a millisecond counts in shared RAM or interrupts the other. */

#include "board.h"
#include "runtime.h"
#include "workload.h"

enum { ticks_per_second = 1000 };

/* See tests/benchmark/boards_and_tools.cpp. A doorbell requests level 5 while its bit 0 is low. */
#define SHARED_COUNTS ((volatile uint32_t*)0x200000)
#define DOORBELLS ((volatile uint8_t*)0x300000)
#define JUMPERS (*(volatile uint8_t*)0x400000)
enum { own_number = 1, counts = 2, rings = 4 };

static unsigned own;
static unsigned jumpers;

INTERRUPT_HANDLER void on_level_6(void) {
    timer_acknowledge();
    if (jumpers & counts)
        ++SHARED_COUNTS[own];
    if (jumpers & rings)
        DOORBELLS[2 - 2 * own] = 0;
}

INTERRUPT_HANDLER void on_level_5(void) {
    DOORBELLS[2 * own] = 1;
}

int main(void) {
    jumpers = JUMPERS;
    own = jumpers & own_number;
    timer_start(E_HZ / ticks_per_second);
    enable_interrupts();
    for (unsigned round = 0; round < ROUNDS; ++round)
        if (!run_round())
            return 1;
    return 0;
}
