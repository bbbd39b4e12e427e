#include "runtime.h"

void* memcpy(void* to, const void* from, size_t count) {
    typedef uint32_t __attribute__((may_alias)) long_word;
    uint8_t* target = to;
    const uint8_t* source = from;
    if ((((uintptr_t)to | (uintptr_t)from) & 1) == 0) /* a long word at an odd address is an address error */
        for (; count >= 4; count -= 4, target += 4, source += 4)
            *(long_word*)target = *(const long_word*)source;
    while (count-- != 0)
        *target++ = *source++;
    return to;
}

void* memmove(void* to, const void* from, size_t count) {
    if ((uintptr_t)to <= (uintptr_t)from)
        return memcpy(to, from, count);
    uint8_t* target = (uint8_t*)to + count;
    const uint8_t* source = (const uint8_t*)from + count;
    while (count-- != 0)
        *--target = *--source;
    return to;
}

void* memset(void* to, int value, size_t count) {
    for (uint8_t* target = to; count != 0; --count)
        *target++ = (uint8_t)value;
    return to;
}

int memcmp(const void* one, const void* other, size_t count) {
    const uint8_t* left = one;
    const uint8_t* right = other;
    for (; count != 0; --count, ++left, ++right)
        if (*left != *right)
            return *left - *right;
    return 0;
}
