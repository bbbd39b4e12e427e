/* Prints what the runtime's arithmetic gives for pairs of numbers, for the host to check. Also does the things that
   Debian's compiler turns into address errors unless it is given our flags. */

#include "console.h"
#include "runtime.h"

static const uint32_t numbers[] = {1, 7, 0xFFFF, 0x10000, 0x12345, 0x7FFFFFFF, 0x80000001, 0xDEADBEEF, 0xFFFFFFF9};
enum { count = sizeof numbers / sizeof numbers[0] };

static _Alignas(4) uint8_t buffer[16];
static uint8_t* volatile odd_pointer = buffer + 1; /* also shows that .data reaches RAM */

static bool bytes_work_at_an_odd_address(void) {
    uint8_t* bytes = odd_pointer;
    bytes[0] = 0x12;
    bytes[1] = 0x34;
    bytes[2] = 0x56;
    bytes[3] = 0x78;
    bytes = odd_pointer;
    memcpy(bytes + 4, bytes, 4);
    bytes = odd_pointer;
    return (bytes[6] << 8 | bytes[7]) == 0x5678;
}

int main(void) {
    console_start();
    for (unsigned pair = 0; pair < count * count; ++pair) {
        const uint32_t left = numbers[pair / count];
        const uint32_t right = numbers[pair % count];
        const uint32_t results[] = {left,
                                    right,
                                    left * right,
                                    left / right,
                                    left % right,
                                    (uint32_t)((int32_t)left / (int32_t)right),
                                    (uint32_t)((int32_t)left % (int32_t)right)};
        for (unsigned index = 0; index < sizeof results / sizeof results[0]; ++index) {
            print_hex(results[index], 8);
            print_char(' ');
        }
    }
    exit(bytes_work_at_an_odd_address() && probe_word(buffer) ? 42 : 1);
}
