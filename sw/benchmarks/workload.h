#pragma once

#include <stdbool.h>
#include <stdint.h>

/* One round of work, some hundred thousand instructions long. True if its result is right. */
bool run_round(void);

/* Marsaglia's 32-bit xorshift. */
static inline uint32_t next_random(uint32_t* state) {
    *state ^= *state << 13;
    *state ^= *state >> 17;
    *state ^= *state << 5;
    return *state;
}
