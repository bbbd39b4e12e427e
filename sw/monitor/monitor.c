/* A ROM monitor. It keeps the first 4 KiB of RAM and the last. */

#include "monitor.h"

#include "console.h"

enum { illegal_vector = 4, trace_vector = 9, trap_15_vector = 47, illegal_opcode = 0x4AFC, trace_bit = 0x8000 };
enum { most_breakpoints = 8, monitor_stack_size = 0x1000 };

extern char first_free_page[] __asm__("__first_free_page");
extern char stack_top[] __asm__("__stack_top");

uint32_t registers[register_count] = {[register_sr] = 0x2700};
uint32_t fault_address;

static const char register_names[register_count][4] = {"d0", "d1", "d2", "d3", "d4", "d5",  "d6",  "d7", "a0", "a1",
                                                       "a2", "a3", "a4", "a5", "a6", "ssp", "usp", "pc", "sr"};
static struct {
    volatile uint16_t* address;
    uint16_t opcode;
} breakpoints[most_breakpoints];
static unsigned breakpoint_count;

static const char help[] = "d ADDRESS [COUNT]   display memory\n"
                           "m ADDRESS BYTE...   modify memory\n"
                           "r [NAME VALUE]      display or set registers\n"
                           "l                   load S-records\n"
                           "g [ADDRESS]         go; TRAP #15 comes back\n"
                           "b [ADDRESS]         list breakpoints, or set or clear one\n"
                           "t [COUNT]           trace instructions\n";

static void print_address(uint32_t address) {
    print_hex(address, address > 0xFFFFFF ? 8 : 6);
}

static void skip_spaces(const char** text) {
    while (**text == ' ')
        ++*text;
}

bool take_hex(const char** text, unsigned most_digits, uint32_t* value) {
    unsigned digits = 0;
    uint32_t sum = 0;
    for (skip_spaces(text); digits < most_digits; ++digits, ++*text) {
        const char letter = (char)(**text | 0x20);
        if (**text >= '0' && **text <= '9')
            sum = sum << 4 | (uint32_t)(**text - '0');
        else if (letter >= 'a' && letter <= 'f')
            sum = sum << 4 | (uint32_t)(letter - 'a' + 10);
        else
            break;
    }
    *value = digits != 0 ? sum : *value;
    return digits != 0;
}

static bool take_word(const char** text, const char* word) {
    skip_spaces(text);
    const char* next = *text;
    for (; *word != '\0'; ++word, ++next)
        if ((*next | 0x20) != *word)
            return false;
    *text = next;
    return true;
}

/* Takes a number if there is one. False if anything else is left. */
static bool take_last(const char* text, uint32_t* value) {
    take_hex(&text, 8, value);
    skip_spaces(&text);
    return *text == '\0';
}

static void show_registers(void) {
    for (unsigned index = 0; index < register_count; ++index) {
        print(register_names[index]);
        print_char('=');
        print_hex(registers[index], index == register_sr ? 4 : 8);
        print(index % 4 == 3 || index == register_sr ? "\n" : " ");
    }
}

static void show_exception(unsigned vector) {
    print(vector == 2 ? "bus error at " : vector == 3 ? "address error at " : "exception ");
    vector <= 3 ? print_address(fault_address) : print_decimal(vector);
    print("\n");
}

static bool display(const char* text) {
    uint32_t address = 0;
    uint32_t count = 64;
    if (!take_hex(&text, 8, &address) || !take_last(text, &count))
        return false;
    while (count != 0) {
        char characters[17];
        print_address(address);
        print_char(' ');
        for (unsigned column = 0; column < 16 && count != 0; ++column, --count) {
            const uint8_t byte = *(volatile uint8_t*)address++;
            characters[column] = (char)(byte >= ' ' && byte < 0x7F ? byte : '.');
            characters[column + 1] = '\0';
            print_char(' ');
            print_hex(byte, 2);
        }
        print("  ");
        print(characters);
        print("\n");
    }
    return true;
}

static bool modify(const char* text) {
    uint32_t address = 0;
    if (!take_hex(&text, 8, &address))
        return false;
    for (uint32_t byte = 0; take_hex(&text, 2, &byte);)
        *(volatile uint8_t*)address++ = (uint8_t)byte;
    return *text == '\0';
}

static bool set_register(const char* text) {
    for (unsigned index = 0; index < register_count; ++index)
        if (take_word(&text, register_names[index]))
            return take_last(text, &registers[index]);
    if (*text == '\0')
        show_registers();
    return *text == '\0';
}

static unsigned breakpoint_at(uint32_t address) {
    unsigned index = 0;
    while (index < breakpoint_count && (uint32_t)breakpoints[index].address != address)
        ++index;
    return index;
}

static bool toggle_breakpoint(const char* text) {
    uint32_t address = 0;
    if (!take_last(text, &address))
        return false;
    volatile uint16_t* const place = (volatile uint16_t*)address;
    const unsigned known = breakpoint_at(address);
    if (known < breakpoint_count) {
        breakpoints[known] = breakpoints[--breakpoint_count];
    } else if (address != 0 && breakpoint_count == most_breakpoints) {
        print("no room for more\n");
    } else if (address != 0) {
        *place = *place; /* faults now if it is not RAM */
        breakpoints[breakpoint_count++].address = place;
    }
    for (unsigned index = 0; index < breakpoint_count; ++index) {
        print("breakpoint ");
        print_address((uint32_t)breakpoints[index].address);
        print("\n");
    }
    return true;
}

static unsigned step(void) {
    registers[register_sr] |= trace_bit;
    const unsigned vector = run_program();
    registers[register_sr] &= ~(uint32_t)trace_bit;
    return vector;
}

static unsigned run_to_breakpoint(void) {
    for (unsigned index = 0; index < breakpoint_count; ++index) {
        breakpoints[index].opcode = *breakpoints[index].address;
        *breakpoints[index].address = illegal_opcode;
    }
    const unsigned vector = run_program();
    for (unsigned index = 0; index < breakpoint_count; ++index)
        *breakpoints[index].address = breakpoints[index].opcode;
    return vector;
}

static bool go(const char* text) {
    if (!take_last(text, &registers[register_pc]))
        return false;
    unsigned vector = breakpoint_at(registers[register_pc]) < breakpoint_count ? step() : trace_vector;
    if (vector == trace_vector)
        vector = run_to_breakpoint();
    if (vector == illegal_vector && breakpoint_at(registers[register_pc]) < breakpoint_count)
        print("at a breakpoint\n");
    else if (vector != trap_15_vector)
        show_exception(vector);
    show_registers();
    return true;
}

static bool trace(const char* text) {
    uint32_t count = 1;
    if (!take_last(text, &count))
        return false;
    for (unsigned vector = trace_vector; count != 0 && vector == trace_vector; --count) {
        vector = step();
        if (vector != trace_vector)
            show_exception(vector);
        show_registers();
    }
    return true;
}

static bool obey(const char* text) {
    skip_spaces(&text);
    switch (*text | 0x20) {
    case ' ': return true;
    case 'd': return display(text + 1);
    case 'm': return modify(text + 1);
    case 'r': return set_register(text + 1);
    case 'g': return go(text + 1);
    case 'b': return toggle_breakpoint(text + 1);
    case 't': return trace(text + 1);
    case 'l': load_s_records(); return true;
    default: return false;
    }
}

static _Noreturn void take_commands(void) {
    for (char line[80];;) {
        print("> ");
        read_line(line, sizeof line);
        if (!obey(line))
            print(help);
    }
}

void recover(unsigned vector) {
    print("\n");
    show_exception(vector);
    take_commands();
}

int main(void) {
    registers[register_pc] = (uintptr_t)first_free_page;
    registers[register_sp] = (uintptr_t)stack_top - monitor_stack_size;
    learn_processor();
    console_start();
    print("vp68k monitor; ? for help\n");
    take_commands();
}
