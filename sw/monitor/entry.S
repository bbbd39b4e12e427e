/* The way into the user's program, and back by an exception. */

        .equ    SSP, 4 * 15
        .equ    USP, 4 * 16
        .equ    PC, 4 * 17
        .equ    SR, 4 * 18 + 2

        .macro  entry name, number
        .globl  \name
\name:  ori.w   #0x700, %sr
        move.w  #\number, vector
        bra     stopped
        .endm

        .text
        entry   on_bus_error, 2
        entry   on_address_error, 3
        entry   on_illegal_instruction, 4
        entry   on_zero_divide, 5
        entry   on_chk, 6
        entry   on_trapv, 7
        entry   on_privilege_violation, 8
        entry   on_trace, 9
        entry   on_line_a, 10
        entry   on_line_f, 11
        entry   on_spurious_interrupt, 24
        .irp    level, 1, 2, 3, 4, 5, 6, 7
        entry   on_level_\level, 24+\level
        .endr
        .irp    trap, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        entry   on_trap_\trap, 32+\trap
        .endr

/* From the 68010 on, a frame has a word more, which tells its format. */
        .globl  learn_processor
learn_processor:
        move.l  %sp, %a0
        st      learning
        trap    #15
        rts
learned:
        suba.l  %sp, %a0
        cmpa.w  #6, %a0
        sne     has_format_word
        sf      learning
        rte

        .globl  run_program
run_program:
        movem.l %d2-%d7/%a2-%a6, -(%sp)
        move.l  %sp, monitor_stack
        move.l  registers + USP, %a0
        move.l  %a0, %usp
        movem.l registers, %d0-%a7
        tst.b   has_format_word
        beq.s   1f
        clr.w   -(%sp)
1:      move.l  registers + PC, -(%sp)
        move.w  registers + SR, -(%sp)
        rte

stopped:
        tst.b   learning
        bne.s   learned
        cmpi.w  #3, vector
        bhi.s   1f
        tst.b   has_format_word
        beq.s   3f
        move.l  10(%sp), fault_address
        cmpi.w  #0xA000, 6(%sp)
        blo.s   1f
        move.l  16(%sp), fault_address  | a 68020's
        bra.s   1f
3:      move.l  2(%sp), fault_address
        addq.l  #8, %sp
1:      tst.l   monitor_stack
        beq     2f
        move.w  (%sp)+, registers + SR
        move.l  (%sp)+, registers + PC
        tst.b   has_format_word
        beq.s   1f
        move.l  %d0, -(%sp)
        moveq   #0, %d0
        move.b  4(%sp), %d0
        lsr.w   #4, %d0
        move.b  frame_rests(%pc, %d0.w), rest + 3
        move.l  (%sp)+, %d0
        adda.l  rest, %sp
1:      movem.l %d0-%a7, registers
        move.l  %usp, %a0
        move.l  %a0, registers + USP
        move.l  monitor_stack, %sp
        clr.l   monitor_stack
        movem.l (%sp)+, %d2-%d7/%a2-%a6
        moveq   #0, %d0
        move.w  vector, %d0
        rts

/* From the format word on, by the format. */
frame_rests:
        .byte   2, 2, 6, 2, 2, 2, 2, 2, 52, 14, 26, 86, 2, 2, 2, 2

2:      lea     __stack_top, %sp
        move.w  vector, -(%sp)
        clr.w   -(%sp)
        jsr     recover

        .bss
        .balign 4
monitor_stack:                          | 0 while the monitor runs
        .skip   4
rest:   .skip   4
vector: .skip   2
learning:
        .skip   1
has_format_word:
        .skip   1
