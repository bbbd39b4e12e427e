/* Linked for address 0, where the kernel has its vectors. */

        .text
        .globl  _start
_start: move.l  #0x11111111, 0:w        | its own data space: neither this code nor the vectors
        move.l  _start(%pc), %d1
        move.l  0:w, %d2
        trap    #0                      | reports them
        trap    #15                     | ends
