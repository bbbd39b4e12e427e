/* The vector table, and the way from reset to main(). A program takes over a vector by defining its handler. */

        .macro  vector name
        .weak   \name
        .set    \name, unexpected_exception
        .long   \name
        .endm

        .section .vectors, "a"
        .globl  vector_table
vector_table:
        .long   __stack_top, _start
        vector  on_bus_error
        vector  on_address_error
        vector  on_illegal_instruction
        vector  on_zero_divide
        vector  on_chk
        vector  on_trapv
        vector  on_privilege_violation
        vector  on_trace
        vector  on_line_a
        vector  on_line_f
        .rept   12
        .long   unexpected_exception
        .endr
        vector  on_spurious_interrupt
        .irp    level, 1, 2, 3, 4, 5, 6, 7
        vector  on_level_\level
        .endr
        .irp    number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
        vector  on_trap_\number
        .endr
        .rept   64 - 48
        .long   unexpected_exception
        .endr
        .altmacro
        .macro  user_vector number
        vector  on_vector_\number
        .endm
        .Lnumber = 64
        .rept   256 - 64
        user_vector %.Lnumber
        .Lnumber = .Lnumber + 1
        .endr
        .noaltmacro

        .equ    CONTROL_EXIT, 0xFEFFF0
        .equ    UNEXPECTED_EXCEPTION_STATUS, 99

        .text
        .globl  _start, _exit
_start:
#ifdef VP68K_ENABLE_CACHE
        moveq   #1, %d0
        movec   %d0, %cacr
#endif
#ifdef VP68K_RAM_SWITCH
        move.b  #0xFF, VP68K_RAM_SWITCH
#endif
#ifdef VP68K_VECTORS_IN_RAM
        lea     vector_table + 8, %a0
        lea     8.w, %a1
1:      move.l  (%a0)+, (%a1)+
        cmpa.w  #0x400, %a1
        blo.s   1b
#endif
        lea     __data_load, %a0
        lea     __data_start, %a1
        bra.s   2f
1:      move.l  (%a0)+, (%a1)+
2:      cmpa.l  #__data_end, %a1
        blo.s   1b

        lea     __bss_start, %a1
        bra.s   2f
1:      clr.l   (%a1)+
2:      cmpa.l  #__bss_end, %a1
        blo.s   1b

#ifdef VP68K_NEWLIB
        jsr     run_with_newlib
#else
        jsr     main
        bra.s   end_run

        .globl  exit
exit:
#endif
_exit:  move.l  4(%sp), %d0
        bra.s   end_run

unexpected_exception:
        moveq   #UNEXPECTED_EXCEPTION_STATUS, %d0
end_run:
#ifndef VP68K_NO_CONTROL
        move.w  %d0, CONTROL_EXIT
#endif
1:      stop    #0x2700
        bra.s   1b
