/* Memory copy: by long words, by bytes, and overlapping. */

#include "runtime.h"
#include "workload.h"

enum { size = 16384, shift = 3 };

static _Alignas(4) uint8_t source[size];
static _Alignas(4) uint8_t middle[size];
static _Alignas(4) uint8_t target[size + shift];

bool run_round(void) {
    static uint32_t seed = 68000;
    for (unsigned index = 0; index < size; index += 61) /* so that no round can pass on the last one's copy */
        source[index] = (uint8_t)next_random(&seed);
    for (unsigned pass = 0; pass < 8; ++pass)
        memcpy(middle, source, size);
    memcpy(target + 1, middle, size);
    memmove(target + shift, target + 1, size);
    return memcmp(target + shift, source, size) == 0;
}
