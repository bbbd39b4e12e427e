/* bool probe_word(const volatile void* address): whether a read there ends without a bus error.
   A 68000 cannot resume the faulting instruction, so the handler drops the frame and returns from the probe. */

        .text
        .globl  probe_word, on_bus_error

probe_word:
        move.l  4(%sp), %a0
        move.l  %sp, probing_stack
        tst.w   (%a0)
        moveq   #1, %d0
        bra.s   1f

on_bus_error:
        tst.l   probing_stack
        beq.s   2f
        move.l  2(%sp), last_bus_error_address
        move.w  8(%sp), %d0
        move.l  probing_stack, %sp
        move.w  %d0, %sr
        moveq   #0, %d0
1:      clr.l   probing_stack
        rts
2:      illegal                         | not a probe: end as any unexpected exception does

        .bss
        .balign 4
        .globl  last_bus_error_address
last_bus_error_address:
        .skip   4
probing_stack:
        .skip   4
