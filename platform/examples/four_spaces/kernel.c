/* Shows that address 0 holds four different things. It is loaded into both of the supervisor's spaces, because
   exception vectors and constants are read as data. */

#include "console.h"
#include "runtime.h"

volatile uint32_t found_by_user[2];

/* The user's memory is out of the kernel's reach, so its findings come in D1 and D2. */
__asm__(".text; .globl on_trap_0; on_trap_0: movem.l %d1-%d2, found_by_user; rte");

static void show(const char* space, uint32_t value) {
    print(space);
    print_hex(value, 8);
    print("\n");
}

int main(void) {
    volatile uint32_t* const address_0 = 0;
    uint32_t in_program = 0;
    console_start();
    *address_0 = 0x55555555;
    if (!run_as_user(0, 0))
        return 1;
    __asm__("move.l vector_table(%%pc), %0" : "=d"(in_program)); /* a PC-relative read is in program space */
    show("supervisor program: ", in_program);
    show("supervisor data:    ", *address_0);
    show("user program:       ", found_by_user[0]);
    show("user data:          ", found_by_user[1]);
    return 0;
}
