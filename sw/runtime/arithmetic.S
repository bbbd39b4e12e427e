/* The 32-bit multiplication and division that GCC calls. Debian's libgcc has them only in 68020 instructions. */

        .text
        .globl  __mulsi3, __udivsi3, __umodsi3, __divsi3, __modsi3

__mulsi3:
        move.w  4(%sp), %d1
        mulu.w  10(%sp), %d1
        move.w  8(%sp), %d0
        mulu.w  6(%sp), %d0
        add.w   %d0, %d1                | the cross products reach only the high word
        move.w  6(%sp), %d0
        mulu.w  10(%sp), %d0
        swap    %d0
        add.w   %d1, %d0
        swap    %d0
        rts

/* D0 / D1, unsigned: the quotient in D0 and the remainder in D1. */
divide: movem.l %d2-%d3, -(%sp)
        move.l  %d1, %d2
        move.l  %d0, %d1
        clr.w   %d1
        swap    %d1                     | the dividend's high word
        cmpi.l  #0xFFFF, %d2
        bhi.s   1f

        divu.w  %d2, %d1                | a short divisor takes two DIVUs, as in long division by hand
        swap    %d0
        move.w  %d1, %d0
        swap    %d0
        move.w  %d0, %d1
        divu.w  %d2, %d1
        move.w  %d1, %d0
        clr.w   %d1
        swap    %d1
        bra.s   4f

1:      swap    %d0                     | a long one leaves 16 bits of quotient to find, one at a time
        clr.w   %d0
        moveq   #15, %d3
2:      add.l   %d0, %d0
        addx.l  %d1, %d1
        cmp.l   %d2, %d1
        blo.s   3f
        sub.l   %d2, %d1
        addq.w  #1, %d0
3:      dbf     %d3, 2b
4:      movem.l (%sp)+, %d2-%d3
        rts

/* The same on the magnitudes of the caller's two arguments. */
divide_magnitudes:
        move.l  8(%sp), %d0
        bpl.s   1f
        neg.l   %d0
1:      move.l  12(%sp), %d1
        bpl.s   divide
        neg.l   %d1
        bra.s   divide

__udivsi3:
        movem.l 4(%sp), %d0-%d1
        bra.s   divide

__umodsi3:
        movem.l 4(%sp), %d0-%d1
        bsr.s   divide
        move.l  %d1, %d0
        rts

__divsi3:
        bsr.s   divide_magnitudes
        move.b  4(%sp), %d1
        eor.b   %d1, 8(%sp)
        bra.s   negate_if_minus

__modsi3:
        bsr.s   divide_magnitudes
        move.l  %d1, %d0
        tst.b   4(%sp)
negate_if_minus:
        bpl.s   1f
        neg.l   %d0
1:      rts
