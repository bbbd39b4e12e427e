/* The entry of a workload built as a Linux program, for QEMU. */

        .equ    SYS_EXIT, 1

        .text
        .globl  _start
_start: jsr     main
        move.l  %d0, %d1
        moveq   #SYS_EXIT, %d0
        trap    #0
