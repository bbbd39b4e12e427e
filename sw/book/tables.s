* Look-up and jump tables: the last jobs of Scanlon's chapter 5.

* The sine of D0.W degrees, 0 to 360, times 127, in D1.B.
SINE    CMPI.W  #180,D0
        BLS.S   HALF
        SUBI.W  #180,D0
        BSR.S   HALF
        NEG.B   D1
        RTS
HALF    MOVE.W  #180,D1
        SUB.W   D0,D1
        CMP.W   D0,D1
        BCS.S   QUARTER
        MOVE.W  D0,D1
QUARTER MOVE.B  SINES(PC,D1.W),D1
        RTS
SINES   DC.B    0,2,4,7,9,11,13,15,18,20,22,24,26,29,31,33
        DC.B    35,37,39,41,43,46,48,50,52,54,56,58,60,62,64,65
        DC.B    67,69,71,73,75,76,78,80,82,83,85,87,88,90,91,93
        DC.B    94,96,97,99,100,101,103,104,105,107,108,109,110,111,112,113
        DC.B    114,115,116,117,118,119,119,120,121,121,122,123,123,124,124,125
        DC.B    125,125,126,126,126,127,127,127,127,127,127
        DS.W    0

* The segments that show the digit in D0.W, in D1.B. Bit 0 is the top one, and they go clockwise to the middle.
DIGIT   MOVE.B  SHAPES(PC,D0.W),D1
        RTS
SHAPES  DC.B    $3F,$06,$5B,$4F,$66,$6D,$7D,$07,$7F,$6F

* Does operation D0.W with D2 to D1. One that does not exist takes the CHK exception.
OPERATE CHK     #3,D0
        ADD.W   D0,D0
        MOVE.W  ROUTINE(PC,D0.W),D0
        JMP     ROUTINE(PC,D0.W)
ROUTINE DC.W    PLUS-ROUTINE,MINUS-ROUTINE,BOTH-ROUTINE,EITHER-ROUTINE
PLUS    ADD.L   D2,D1
        RTS
MINUS   SUB.L   D2,D1
        RTS
BOTH    AND.L   D2,D1
        RTS
EITHER  OR.L    D2,D1
        RTS
