/* Adds the squares up to `limit`, and shows each sum on a port. */

#include <board.h>
#include <console.h>

volatile unsigned limit = 4;
volatile unsigned total;

__attribute__((noinline)) void add(unsigned value) {
    total += value;
    pia_write(PIA_LOW, pia_a, (uint8_t)total);
}

int main(void) {
    console_start();
    pia_start(PIA_LOW, pia_a, 0xFF, 0);
    print("ready\n");
    for (unsigned each = 1; each <= limit; ++each)
        add(each * each);
    print_decimal(total);
    print(" in all\n");
    return 0;
}
