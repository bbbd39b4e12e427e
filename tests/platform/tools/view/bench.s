* Shows the switches on the lamps, and turns lamp 7 over at each press of the button.
* It echoes the console. ! crashes it, and a full stop ends it with the number of keys.
KEYS    EQU     $E00001
LAMPS   EQU     $E00003
ACIA    EQU     $FEFF41
        DC.L    $200000,START
        ORG     $400
START   MOVE.B  #3,ACIA
        MOVE.B  #$15,ACIA
        MOVEQ   #'>',D1
        BSR     PUT
LOOP    MOVE.B  D0,D2
        MOVE.B  KEYS,D0
        BMI.S   SHOW
        TST.B   D2
        BPL.S   SHOW
        EORI.B  #$80,D3
SHOW    MOVEQ   #$7F,D2
        AND.B   D0,D2
        OR.B    D3,D2
        MOVE.B  D2,LAMPS
        BTST    #0,ACIA
        BEQ.S   LOOP
KEY     MOVE.B  ACIA+2,D1
        ADDQ.W  #1,D7
        BSR     PUT
        CMP.B   #'!',D1
        BNE.S   SOUND
CRASH   MOVE.W  D1,$100001
SOUND   CMP.B   #'.',D1
        BNE.S   LOOP
        MOVE.W  D7,$FEFFF0
PUT     BTST    #1,ACIA
        BEQ.S   PUT
        MOVE.B  D1,ACIA+2
        RTS
        END     START
