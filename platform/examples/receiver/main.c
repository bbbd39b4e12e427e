/* Takes 1,000 bytes from the serial port by interrupts, while the DMA controller copies one block after another. */

#include "board.h"
#include "mc68450.h"
#include "runtime.h"

#define CHANNEL ((volatile struct dma_channel*)0xFE0000)
#define ACIA_CONTROL (*(volatile uint8_t*)0xFEFF41)
#define ACIA_DATA (*(volatile uint8_t*)0xFEFF43)

enum { bytes_to_take = 1000, most_words = 1024, master_reset = 0x03, interrupt_8n1_by_16 = 0x95 };

volatile uint16_t burst_words = 128;

static volatile uint8_t last_byte;
static volatile uint16_t taken;
static uint16_t from[most_words];
static uint16_t to[most_words];

INTERRUPT_HANDLER void on_level_4(void) {
    last_byte = ACIA_DATA;
    ++taken;
}

int main(void) {
    ACIA_CONTROL = master_reset;
    ACIA_CONTROL = interrupt_8n1_by_16;
    enable_interrupts();
    while (taken < bytes_to_take) {
        dma_copy_words(CHANNEL, to, from, burst_words);
        while ((CHANNEL->csr & dma_complete) == 0) {
        }
        dma_acknowledge(CHANNEL);
    }
    return 0;
}
