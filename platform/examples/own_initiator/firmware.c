#include "console.h"
#include "runtime.h"

#define MESSAGE ((const char*)0x180000)

INTERRUPT_HANDLER void on_level_7(void) {}

int main(void) {
    console_start();
    for (wait_for_interrupt(); MESSAGE[0] != '\0'; wait_for_interrupt())
        print(MESSAGE);
    return 0;
}
