#include "console.h"

#include "board.h"

void console_start(void) {
    acia_start(CONSOLE, acia_divide_by_16 | acia_8n1);
}

void print_char(char character) {
    acia_send(CONSOLE, (uint8_t)character);
}

size_t read_line(char* line, size_t room) {
    static bool after_return;
    size_t length = 0;
    for (;;) {
        const char typed = (char)acia_receive(CONSOLE);
        const bool is_second_of_pair = typed == '\n' && after_return;
        after_return = typed == '\r';
        if (after_return || (typed == '\n' && !is_second_of_pair))
            break;
        if ((typed == '\b' || typed == 0x7F) && length != 0) {
            --length;
            print("\b \b");
        } else if ((uint8_t)typed >= ' ' && typed != 0x7F && length + 1 < room) {
            print_char(line[length++] = typed);
        }
    }
    print("\n");
    line[length] = '\0';
    return length;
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
