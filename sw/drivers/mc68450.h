#pragma once

/* The MC68450 and MC68440 DMA controllers. Channel N lies N * 0x40 bytes from the base. */

#include <stdbool.h>
#include <stdint.h>

/* Each gap is a run of addresses with no register. */
struct dma_channel {
    uint8_t csr, cer, gap_02[2];
    uint8_t dcr, ocr, scr, ccr, gap_08[2];
    uint16_t mtcr;
    uint32_t mar;
    uint8_t gap_10[4];
    uint32_t dar;
    uint8_t gap_18[2];
    uint16_t btcr;
    uint32_t bar;
    uint8_t gap_20[5], nivr, gap_26, eivr, gap_28, mfcr, gap_2a[3], cpr, gap_2e[3], dfcr, gap_32[7], bfcr, gap_3a[6];
};
_Static_assert(sizeof(struct dma_channel) == 0x40, "a channel has 64 addresses");

enum { dma_complete = 0x80, dma_error = 0x10, dma_active = 0x08 };  /* CSR */
enum { dma_word_port = 0x08 };                                      /* DCR */
enum { dma_words = 0x10, dma_maximum_rate = 0x01 };                 /* OCR */
enum { dma_memory_counts_up = 0x04, dma_device_counts_up = 0x01 };  /* SCR */
enum { dma_start = 0x80, dma_abort = 0x10, dma_interrupts = 0x08 }; /* CCR */
enum { dma_supervisor_data = 5 };

static inline void dma_use_vectors(volatile struct dma_channel* channel, uint8_t on_completion, uint8_t on_error) {
    channel->nivr = on_completion;
    channel->eivr = on_error;
    channel->ccr = dma_interrupts;
}

/* Clears the status and the interrupt. Returns the error code, or 0. */
static inline uint8_t dma_acknowledge(volatile struct dma_channel* channel) {
    const uint8_t error = channel->cer;
    channel->csr = 0xFF;
    return error;
}

/* Starts a burst from memory to memory. */
static inline void dma_copy_words(volatile struct dma_channel* channel, void* to, const void* from, uint16_t count) {
    channel->dcr = dma_word_port;
    channel->ocr = dma_words | dma_maximum_rate;
    channel->scr = dma_memory_counts_up | dma_device_counts_up;
    channel->mfcr = channel->dfcr = dma_supervisor_data;
    channel->mar = (uintptr_t)from;
    channel->dar = (uintptr_t)to;
    channel->mtcr = count;
    __asm__ volatile("" ::: "memory"); /* the data has to be in memory by now */
    channel->ccr |= dma_start;
}
