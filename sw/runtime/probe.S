/* Calls that survive a bus error, and say whether there was none. The handler drops the frame and returns from the
   call, on any processor of the family. */

        .macro  begin_probe
        movem.l %d2-%d7/%a2-%a6, -(%sp)
        move.w  %sr, -(%sp)
        move.l  %sp, probing_stack
        .endm

        .text
        .globl  probe_word, run_as_user, on_bus_error, on_trap_15

probe_word:
        move.l  4(%sp), %a0
        begin_probe
        tst.w   (%a0)
on_trap_15:
        moveq   #1, %d0
        bra.s   end_probe

run_as_user:
        movem.l 4(%sp), %a0-%a1
        begin_probe
        move.l  %a1, %usp
        clr.w   -(%sp)                  | the format, for a 68010
        move.l  %a0, -(%sp)
        move.w  6(%sp), -(%sp)
        andi.w  #~0x2000, (%sp)
        rte

on_bus_error:
        move.l  2(%sp), last_bus_error_address
        lea     16(%sp), %a0
        cmpa.l  probing_stack, %a0
        bhs.s   1f
        move.l  10(%sp), last_bus_error_address | a longer frame is a 68010's
        cmpi.w  #0xA000, 6(%sp)
        blo.s   1f
        move.l  16(%sp), last_bus_error_address | or, from that format on, a 68020's
1:      moveq   #0, %d0
end_probe:
        tst.l   probing_stack
        beq.s   1f
        move.l  probing_stack, %sp
        clr.l   probing_stack
        move.w  (%sp)+, %sr
        movem.l (%sp)+, %d2-%d7/%a2-%a6
        rts
1:      illegal                         | not a probe: end as any unexpected exception does

        .bss
        .balign 4
        .globl  last_bus_error_address
last_bus_error_address:
        .skip   4
probing_stack:
        .skip   4
