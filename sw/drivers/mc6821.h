#pragma once

/* The MC6821 PIA. */

#include "chip.h"

enum pia_side { pia_a = 0, pia_b = 2 };
/* For pia_start(): what C1 does, and what C2 does. */
enum { pia_c1_interrupt = 0x01, pia_c1_rising = 0x02 };
enum { pia_c2_handshake = 0x20, pia_c2_pulse = 0x28, pia_c2_low = 0x30, pia_c2_high = 0x38 };
enum { pia_select_data = 0x04, pia_c1_flag = 0x80 };

/* `outputs` has a one for each line that is one. */
static inline void pia_start(struct chip pia, enum pia_side side, uint8_t outputs, uint8_t settings) {
    chip_write(pia, side + 1, 0);
    chip_write(pia, side, outputs);
    chip_write(pia, side + 1, settings | pia_select_data);
}

/* Also clears the side's interrupt. */
static inline uint8_t pia_read(struct chip pia, enum pia_side side) {
    return chip_read(pia, side);
}

static inline void pia_write(struct chip pia, enum pia_side side, uint8_t levels) {
    chip_write(pia, side, levels);
}

static inline bool pia_has_seen_edge(struct chip pia, enum pia_side side) {
    return (chip_read(pia, side + 1) & pia_c1_flag) != 0;
}
