/* Copies a block with the processor and then by DMA, and times both. */

#include "board.h"
#include "console.h"
#include "runtime.h"

/* Channel 0 of the MC68450. */
#define CSR BYTE_REGISTER(0xFE0000)
#define DCR BYTE_REGISTER(0xFE0004)
#define OCR BYTE_REGISTER(0xFE0005)
#define SCR BYTE_REGISTER(0xFE0006)
#define CCR BYTE_REGISTER(0xFE0007)
#define MTCR WORD_REGISTER(0xFE000A)
#define MAR (*(const void* volatile*)0xFE000C)
#define DAR (*(void* volatile*)0xFE0014)
#define NIVR BYTE_REGISTER(0xFE0025)
#define MFCR BYTE_REGISTER(0xFE0029)
#define DFCR BYTE_REGISTER(0xFE0031)
enum { word_port = 0x08, words_at_maximum_rate = 0x11, both_count_up = 0x05, start_with_interrupt = 0x88 };
enum { supervisor_data = 5, vector_of_trap_1 = 33, words = 4096 };

static uint16_t source[words];
static uint16_t copies[2][words];
static volatile bool done;

INTERRUPT_HANDLER void on_trap_1(void) {
    CSR = 0xFF;
    done = true;
}

static void copy_by_processor(uint16_t* to) {
    for (unsigned index = 0; index < words; ++index)
        to[index] = source[index];
}

static void copy_by_dma(uint16_t* to) {
    DCR = word_port;
    OCR = words_at_maximum_rate;
    SCR = both_count_up;
    MFCR = DFCR = supervisor_data;
    MAR = source;
    DAR = to;
    MTCR = words;
    NIVR = vector_of_trap_1; /* any vector will do, and the runtime has a name for this one */
    CCR = start_with_interrupt;
    while (!done)
        wait_for_interrupt();
}

static bool measure(const char* who, void (*copy)(uint16_t*), uint16_t* to) {
    const uint32_t began = CONTROL_CLOCKS;
    copy(to);
    const uint32_t clocks = CONTROL_CLOCKS - began;
    print(who);
    print_decimal(clocks);
    print(" clocks\n");
    return memcmp(to, source, sizeof source) == 0;
}

int main(void) {
    console_start();
    for (unsigned index = 0; index < words; ++index)
        source[index] = (uint16_t)(index * 40503U);
    return measure("processor: ", copy_by_processor, copies[0]) && measure("DMA:       ", copy_by_dma, copies[1]) ? 0
                                                                                                                  : 1;
}
