#pragma once

/* The MC6840 timer module. Its timers are numbered 1 to 3. */

#include "chip.h"

enum { ptm_control_1_or_3 = 0, ptm_control_2 = 1, ptm_status = 1 };
enum { ptm_hold_all = 0x01, ptm_select_control_1 = 0x01 };
/* For ptm_start(). */
enum { ptm_count_e = 0x02, ptm_single_shot = 0x20, ptm_interrupt = 0x40, ptm_output = 0x80 };

/* Timer 2's settings share a register with the choice between the other two, and cannot be read back. */
struct ptm {
    struct chip chip;
    uint8_t control_2;
};

static inline void ptm_configure(struct ptm* ptm, unsigned timer, uint8_t settings) {
    ptm->control_2 = timer == 2 ? settings : ptm->control_2;
    chip_write(ptm->chip, ptm_control_2, ptm->control_2 | (timer == 1 ? ptm_select_control_1 : 0));
    if (timer != 2)
        chip_write(ptm->chip, ptm_control_1_or_3, settings);
}

/* It then times out once in `period` counts. After a reset, all three wait until timer 1 has been configured. */
static inline void ptm_start(struct ptm* ptm, unsigned timer, uint16_t period, uint8_t settings) {
    const uint16_t latch = period - 1;
    chip_write(ptm->chip, 2 * timer, latch >> 8);
    chip_write(ptm->chip, 2 * timer + 1, latch & 0xFF);
    ptm_configure(ptm, timer, settings);
}

/* Whether the timer has timed out. If so, that clears its interrupt. */
static inline bool ptm_acknowledge(struct chip ptm, unsigned timer) {
    const bool has_timed_out = (chip_read(ptm, ptm_status) >> (timer - 1) & 1) != 0;
    (void)chip_read(ptm, 2 * timer);
    return has_timed_out;
}
