/* CRC-32, bit by bit and by table. Each checks the other, and the standard's check value holds both. */

#include "workload.h"

enum { size = 4096 };

static uint8_t message[size];
static uint32_t table[256];

static uint32_t shift_byte_out(uint32_t crc) {
    for (unsigned bit = 0; bit < 8; ++bit)
        crc = (crc & 1) != 0 ? crc >> 1 ^ 0xEDB88320 : crc >> 1;
    return crc;
}

static uint32_t crc_by_bits(const uint8_t* bytes, unsigned count) {
    uint32_t crc = UINT32_MAX;
    while (count-- != 0)
        crc = shift_byte_out(crc ^ *bytes++);
    return ~crc;
}

static uint32_t crc_by_table(const uint8_t* bytes, unsigned count) {
    uint32_t crc = UINT32_MAX;
    while (count-- != 0)
        crc = crc >> 8 ^ table[(crc ^ *bytes++) & 0xFF];
    return ~crc;
}

bool run_round(void) {
    static uint32_t seed = 68000;
    for (unsigned index = 0; index < 256; ++index)
        table[index] = shift_byte_out(index);
    for (unsigned index = 0; index < size; ++index)
        message[index] = (uint8_t)next_random(&seed);
    return crc_by_table((const uint8_t*)"123456789", 9) == 0xCBF43926 &&
           crc_by_bits(message, size) == crc_by_table(message, size);
}
