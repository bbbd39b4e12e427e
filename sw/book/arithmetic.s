* Multiplication, division and square root: the jobs of Scanlon's chapter 4.
* Like all programs in this folder, these may change D0-D3, A0 and A1, and no other register.

* D1 times D2, unsigned. The product's high half comes back in D2, and its low half in D1.
MULU64  MOVE.W  D1,D0
        MULU    D2,D0           low times low
        MOVEA.L D0,A0
        MOVE.L  D1,D3
        SWAP    D3
        MOVE.W  D3,D0
        MULU    D2,D0           high times low
        SWAP    D2
        MULU    D2,D1           low times high
        MULU    D3,D2           high times high
        ADD.L   D1,D0           the two middle terms, which can carry
        MOVEQ   #0,D3
        ADDX.W  D3,D3
        SWAP    D3
        SWAP    D0
        MOVE.W  D0,D3           D3 is now what they give the high half,
        CLR.W   D0              and D0 what they give the low
        MOVE.L  A0,D1
        ADD.L   D0,D1
        ADDX.L  D3,D2
        RTS

* The same, signed. Read as unsigned, a negative factor is 2^32 too large.
MULS64  SUBA.L  A1,A1
        TST.L   D1
        BPL.S   FIRSTOK
        ADDA.L  D2,A1
FIRSTOK TST.L   D2
        BPL.S   BOTHOK
        ADDA.L  D1,A1
BOTHOK  BSR.S   MULU64
        SUB.L   A1,D2
        RTS

* D1.L by D0.W, which cannot overflow. The quotient comes back in D1.L, and the remainder in D0.L.
DIVU32  MOVEQ   #0,D2
        SWAP    D1
        MOVE.W  D1,D2
        DIVU    D0,D2
        MOVE.W  D2,D1           the quotient's high word
        SWAP    D1
        MOVE.W  D1,D2           the first remainder, and the dividend's low word
        DIVU    D0,D2
        MOVE.W  D2,D1
        CLR.W   D2
        SWAP    D2
        MOVE.L  D2,D0
        RTS

* The mean of the D0.W words at A0 in D1.L, and what is left over in D0.L.
MEAN    MOVEQ   #0,D1
        MOVEQ   #0,D3
        MOVE.W  D0,D2
        BRA.S   MEANEND
MEANADD MOVE.W  (A0)+,D3
        ADD.L   D3,D1
MEANEND DBF     D2,MEANADD
        BRA.S   DIVU32

* The square root of D0.L, rounded down, in D1.L. Each bit stays if the square is not yet too large.
ROOT    MOVEQ   #0,D1
        MOVEQ   #15,D2
ROOTBIT BSET    D2,D1
        MOVE.W  D1,D3
        MULU    D3,D3
        CMP.L   D0,D3
        BLS.S   ROOTFIT
        BCLR    D2,D1
ROOTFIT DBF     D2,ROOTBIT
        RTS
