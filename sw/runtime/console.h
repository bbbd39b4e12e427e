#pragma once

/* Polled output on the reference board's serial console. */

#include <stdint.h>

void console_start(void);
void print_char(char character);
/* A newline goes out as CR LF. */
void print(const char* text);
void print_decimal(uint32_t value);
void print_hex(uint32_t value, unsigned digits);
