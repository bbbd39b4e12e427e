#include "console.h"
#include "runtime.h"

#define OPERAND (*(volatile uint32_t*)0x800000)
#define RESULT (*(volatile uint32_t*)0x800004)

static volatile uint32_t root;

INTERRUPT_HANDLER void on_level_3(void) {
    root = RESULT;
}

int main(void) {
    console_start();
    OPERAND = 68000 * 1000;
    wait_for_interrupt();
    print("the root is ");
    print_decimal(root);
    print("\n");
    return 0;
}
