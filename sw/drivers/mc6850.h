#pragma once

/* The MC6850 ACIA. */

#include "chip.h"

enum { acia_control = 0, acia_status = 0, acia_data = 1 };
enum { acia_rdrf = 0x01, acia_tdre = 0x02 };
/* For acia_start(): a ratio, a format, and any of the interrupts. */
enum { acia_divide_by_16 = 0x01, acia_divide_by_64 = 0x02, acia_master_reset = 0x03 };
enum { acia_7e1 = 0x08, acia_8n2 = 0x10, acia_8n1 = 0x14, acia_8e1 = 0x18 };
enum { acia_transmit_interrupt = 0x20, acia_receive_interrupt = 0x80 };

static inline void acia_start(struct chip acia, uint8_t settings) {
    chip_write(acia, acia_control, acia_master_reset);
    chip_write(acia, acia_control, settings);
}

static inline bool acia_has_input(struct chip acia) {
    return (chip_read(acia, acia_status) & acia_rdrf) != 0;
}

/* Waits for a byte. Reading it clears the receive interrupt. */
static inline uint8_t acia_receive(struct chip acia) {
    while (!acia_has_input(acia)) {
    }
    return chip_read(acia, acia_data);
}

static inline void acia_send(struct chip acia, uint8_t byte) {
    while ((chip_read(acia, acia_status) & acia_tdre) == 0) {
    }
    chip_write(acia, acia_data, byte);
}
