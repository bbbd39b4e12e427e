/* Quicksort, finished by insertion. */

#include "workload.h"

enum { count = 2048, short_run = 8 };

static int32_t values[count];

static void insertion_sort(int32_t* first, const int32_t* last) {
    for (int32_t* next = first + 1; next <= last; ++next) {
        const int32_t value = *next;
        int32_t* hole = next;
        for (; hole != first && hole[-1] > value; --hole)
            *hole = hole[-1];
        *hole = value;
    }
}

static void quicksort(int32_t* first, int32_t* last) {
    while (last - first > short_run) {
        const int32_t pivot = first[(last - first) / 2];
        int32_t* low = first;
        int32_t* high = last;
        for (;; ++low, --high) {
            while (*low < pivot)
                ++low;
            while (*high > pivot)
                --high;
            if (low >= high)
                break;
            const int32_t swapped = *low;
            *low = *high;
            *high = swapped;
        }
        quicksort(first, high);
        first = high + 1;
    }
    insertion_sort(first, last);
}

bool run_round(void) {
    static uint32_t seed = 68000;
    uint32_t sum = 0;
    for (unsigned index = 0; index < count; ++index) {
        values[index] = (int32_t)next_random(&seed);
        sum += (uint32_t)values[index];
    }
    quicksort(values, values + count - 1);
    for (unsigned index = 0; index < count; ++index) {
        if (index != 0 && values[index - 1] > values[index])
            return false;
        sum -= (uint32_t)values[index];
    }
    return sum == 0;
}
