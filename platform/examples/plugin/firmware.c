#include "console.h"
#include "runtime.h"

static volatile uint32_t number;

INTERRUPT_HANDLER void on_level_3(void) {
    number = *(volatile uint32_t*)0x800000;
}

int main(void) {
    console_start();
    for (int count = 0; count < 3; ++count) {
        wait_for_interrupt();
        print_decimal(number);
        print("\n");
    }
    return 0;
}
