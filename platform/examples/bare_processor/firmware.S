| Reads a word that nothing has written, and then an address where nothing is.
        .long   0x10000, _start
        .org    0x400
        .globl  _start
_start: moveq   #3, %d0
1:      bsr.w   work
        dbra    %d0, 1b
        move.w  0x8000.l, %d1
        tst.w   0x800000

work:   addq.l  #1, %d2
        rts
