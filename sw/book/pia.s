* Words in and out through two PIAs, with handshakes on the high one: the jobs of Scanlon's chapter 8.

PIAS    EQU     $FEFF00
PORTA   EQU     0
CONTRLA EQU     2
PORTB   EQU     4
CONTRLB EQU     6

* After a reset: port A takes input, and port B gives output. A rise on C1 says that the other side is ready.
PIAINIT LEA     PIAS,A1
        MOVE.W  #$FFFF,PORTB(A1)
        MOVE.W  #$2604,D0
        MOVE.W  D0,CONTRLA(A1)
        MOVE.W  D0,CONTRLB(A1)
        RTS

* Reads D0.W words, at least one, to A0. CA2 falls as each is taken.
RECEIVE LEA     PIAS,A1
RECWAIT BTST    #7,CONTRLA(A1)
        BEQ.S   RECWAIT
        MOVE.W  PORTA(A1),(A0)+
        SUBQ.W  #1,D0
        BNE.S   RECWAIT
        RTS

* Writes D0.W words, at least one, from A0. CB2 falls once each is there.
SEND    LEA     PIAS,A1
SNDWAIT BTST    #7,CONTRLB(A1)
        BEQ.S   SNDWAIT
        TST.B   PORTB(A1)       only a read clears the flag
        MOVE.W  (A0)+,PORTB(A1)
        SUBQ.W  #1,D0
        BNE.S   SNDWAIT
        RTS
