/* Copies a block with the processor and then by DMA, and times both. */

#include "board.h"
#include "console.h"
#include "mc68450.h"
#include "runtime.h"

#define CHANNEL ((volatile struct dma_channel*)0xFE0000)

enum { words = 4096 };

static uint16_t source[words];
static uint16_t copies[2][words];
static volatile bool done;

INTERRUPT_HANDLER void on_vector_64(void) {
    dma_acknowledge(CHANNEL);
    done = true;
}

static void copy_by_processor(uint16_t* to) {
    for (unsigned index = 0; index < words; ++index)
        to[index] = source[index];
}

static void copy_by_dma(uint16_t* to) {
    dma_use_vectors(CHANNEL, 64, 65);
    dma_copy_words(CHANNEL, to, source, words);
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
