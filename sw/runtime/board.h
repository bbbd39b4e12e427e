#pragma once

/* The devices of the reference board. */

#include <stdint.h>

#define CPU_HZ 8000000
#define E_HZ (CPU_HZ / 10)

#define BYTE_REGISTER(address) (*(volatile uint8_t*)(address))
#define WORD_REGISTER(address) (*(volatile uint16_t*)(address))

/* Two MC6821 side by side, so each register is a word. */
#define PIA_DATA_A WORD_REGISTER(0xFEFF00)
#define PIA_CONTROL_A WORD_REGISTER(0xFEFF02)
#define PIA_DATA_B WORD_REGISTER(0xFEFF04)
#define PIA_CONTROL_B WORD_REGISTER(0xFEFF06)
#define PIA_SELECT_DATA 0x0404

/* The MC6840, on level 6. */
#define TIMER_CONTROL_1_OR_3 BYTE_REGISTER(0xFEFF21)
#define TIMER_CONTROL_2 BYTE_REGISTER(0xFEFF23)
#define TIMER_STATUS BYTE_REGISTER(0xFEFF23)
#define TIMER_1_MSB BYTE_REGISTER(0xFEFF25)
#define TIMER_1_LSB BYTE_REGISTER(0xFEFF27)
#define TIMER_CR1_RESET 0x01
#define TIMER_CR2_SELECT_CR1 0x01
#define TIMER_INTERNAL_CLOCK 0x02
#define TIMER_INTERRUPT_ENABLE 0x40

/* The MC6850, on level 4. */
#define CONSOLE_CONTROL BYTE_REGISTER(0xFEFF41)
#define CONSOLE_STATUS BYTE_REGISTER(0xFEFF41)
#define CONSOLE_DATA BYTE_REGISTER(0xFEFF43)
#define CONSOLE_MASTER_RESET 0x03
#define CONSOLE_9600_8N1 0x15
#define CONSOLE_RECEIVE_INTERRUPT 0x80
#define CONSOLE_RDRF 0x01
#define CONSOLE_TDRE 0x02

#define CONTROL_CLOCKS (*(volatile uint32_t*)0xFEFFF4)

/* Makes all 16 lines of port A outputs. */
static inline void pia_start_outputs(void) {
    PIA_CONTROL_A = 0;
    PIA_DATA_A = 0xFFFF;
    PIA_CONTROL_A = PIA_SELECT_DATA;
}

/* Timer 1 then interrupts once in so many E cycles. */
static inline void timer_start(uint16_t period) {
    const uint16_t latch = period - 1;
    TIMER_CONTROL_2 = TIMER_CR2_SELECT_CR1;
    TIMER_1_MSB = latch >> 8;
    TIMER_1_LSB = latch & 0xFF;
    TIMER_CONTROL_1_OR_3 = TIMER_INTERNAL_CLOCK | TIMER_INTERRUPT_ENABLE;
}

static inline void timer_stop(void) {
    TIMER_CONTROL_1_OR_3 = TIMER_CR1_RESET;
}

/* The flag clears when the status is read, and then the counter. */
static inline void timer_acknowledge(void) {
    (void)TIMER_STATUS;
    (void)TIMER_1_MSB;
}
