#include "console.h"

#include "board.h"

void console_start(void) {
    CONSOLE_CONTROL = CONSOLE_MASTER_RESET;
    CONSOLE_CONTROL = CONSOLE_9600_8N1;
}

void print_char(char character) {
    while ((CONSOLE_STATUS & CONSOLE_TDRE) == 0) {
    }
    CONSOLE_DATA = (uint8_t)character;
}

void print(const char* text) {
    for (; *text != '\0'; ++text) {
        if (*text == '\n')
            print_char('\r');
        print_char(*text);
    }
}

void print_decimal(uint32_t value) {
    char digits[10];
    unsigned count = 0;
    do {
        digits[count++] = (char)('0' + value % 10);
        value /= 10;
    } while (value != 0);
    while (count != 0)
        print_char(digits[--count]);
}

void print_hex(uint32_t value, unsigned digits) {
    while (digits-- != 0)
        print_char("0123456789ABCDEF"[value >> 4 * digits & 15]);
}
