#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Where a chip with byte-wide registers is, as in the board file. */
struct chip {
    uintptr_t base;
    unsigned stride;
};

static inline uint8_t chip_read(struct chip chip, unsigned index) {
    return *(volatile uint8_t*)(chip.base + index * chip.stride);
}

static inline void chip_write(struct chip chip, unsigned index, uint8_t value) {
    *(volatile uint8_t*)(chip.base + index * chip.stride) = value;
}
