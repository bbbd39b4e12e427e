/* The integer mix: pointer chasing, 16-bit matrix arithmetic, a scanner, a sieve and division. */

#include "workload.h"

#include <stddef.h>

enum { node_count = 96, order = 14, text_length = 1024, sieve_limit = 2000 };

struct node {
    struct node* next;
    int16_t key;
    uint16_t hits;
};

static struct node nodes[node_count];
static int16_t left[order][order];
static int16_t right[order][order];
static char text[text_length + 1];
static bool composite[sieve_limit];

static uint32_t fold(uint32_t hash, uint32_t value) {
    return (hash << 5 | hash >> 27) ^ value;
}

static uint32_t chase_pointers(uint32_t* seed) {
    struct node* head = NULL;
    for (unsigned index = 0; index < node_count; ++index) {
        struct node* added = &nodes[index];
        added->key = (int16_t)(next_random(seed) & 0x3FFF);
        added->hits = 0;
        struct node** link = &head;
        for (; *link != NULL && (*link)->key < added->key; link = &(*link)->next)
            ++(*link)->hits;
        added->next = *link;
        *link = added;
    }
    uint32_t hash = 0;
    for (const struct node* each = head; each != NULL; each = each->next)
        hash = fold(hash, (uint32_t)each->key + each->hits);
    return hash;
}

static uint32_t multiply_matrices(uint32_t* seed) {
    for (unsigned row = 0; row < order; ++row) {
        for (unsigned column = 0; column < order; ++column) {
            const uint32_t bits = next_random(seed);
            left[row][column] = (int16_t)((bits & 0x3FF) - 512);
            right[row][column] = (int16_t)((bits >> 16 & 0x3FF) - 512);
        }
    }
    uint32_t hash = 0;
    for (unsigned row = 0; row < order; ++row) {
        for (unsigned column = 0; column < order; ++column) {
            int32_t sum = 0;
            for (unsigned term = 0; term < order; ++term)
                sum += (int32_t)left[row][term] * right[term][column];
            hash = fold(hash, (uint32_t)sum);
        }
    }
    return hash;
}

static uint32_t scan_text(uint32_t* seed) {
    for (unsigned index = 0; index < text_length; ++index)
        text[index] = "0123456789ab -,."[next_random(seed) & 15];
    uint32_t hash = 0;
    uint32_t number = 0;
    bool negative = false;
    for (const char* next = text; *next != '\0'; ++next) {
        if (*next >= '0' && *next <= '9') {
            number = number * 10 + (uint32_t)(*next - '0');
        } else if (*next == '-') {
            negative = !negative;
        } else if (*next >= 'a') {
            hash += (uint32_t)*next;
        } else {
            hash = fold(hash, negative ? -number : number);
            number = 0;
            negative = false;
        }
    }
    return hash;
}

static uint32_t sift_primes(void) {
    uint32_t hash = 0;
    for (unsigned number = 0; number < sieve_limit; ++number)
        composite[number] = false;
    for (unsigned number = 2; number < sieve_limit; ++number) {
        if (composite[number])
            continue;
        hash = fold(hash, number);
        for (unsigned multiple = 2 * number; multiple < sieve_limit; multiple += number)
            composite[multiple] = true;
    }
    return hash;
}

static uint32_t find_common_divisors(uint32_t* seed) {
    uint32_t hash = 0;
    for (unsigned pair = 0; pair < 8; ++pair) {
        uint32_t larger = next_random(seed) >> 8;
        uint32_t smaller = next_random(seed) >> 14;
        while (smaller != 0) {
            const uint32_t rest = larger % smaller;
            larger = smaller;
            smaller = rest;
        }
        hash = fold(hash, larger);
    }
    return hash;
}

bool run_round(void) {
    uint32_t seed = 68000;
    uint32_t hash = chase_pointers(&seed);
    hash = fold(hash, multiply_matrices(&seed));
    hash = fold(hash, scan_text(&seed));
    hash = fold(hash, sift_primes());
    hash = fold(hash, find_common_divisors(&seed));
    return hash == 0x2AB6FBFF; /* as this source gives when compiled for x86-64 */
}
