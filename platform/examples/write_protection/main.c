/* Tries five things in the user state, and reports which of them the board refuses. */

#include "board.h"
#include "console.h"
#include "runtime.h"

#define USER_RAM (*(volatile uint16_t*)0x200000)
#define USER_STACK_TOP ((void*)0x300000)

static volatile uint16_t system_word = 1;

static void read_system_ram(void) {
    (void)system_word;
    leave_user_state();
}

static void write_system_ram(void) {
    system_word = 2;
    leave_user_state();
}

static void write_user_ram(void) {
    USER_RAM = 2;
    leave_user_state();
}

static void read_console(void) {
    (void)acia_has_input(CONSOLE);
    leave_user_state();
}

static void attempt(const char* what, void (*start)(void)) {
    print(what);
    print(run_as_user(start, USER_STACK_TOP) ? ": allowed\n" : ": bus error\n");
}

int main(void) {
    console_start();
    attempt("read system RAM", read_system_ram);
    attempt("write system RAM", write_system_ram);
    attempt("write user RAM", write_user_ram);
    attempt("run user RAM", (void (*)(void))0x200000);
    attempt("read the console", read_console);
    return system_word == 1 ? 0 : 1;
}
