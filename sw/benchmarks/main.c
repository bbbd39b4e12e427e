/* Runs a workload ROUNDS times. The exit status is 0 if every round was right. */

#include "workload.h"

int main(void) {
    for (unsigned round = 0; round < ROUNDS; ++round)
        if (!run_round())
            return 1;
    return 0;
}
