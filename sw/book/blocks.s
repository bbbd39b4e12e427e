* Moving and searching memory: the jobs of Scanlon's chapter 3.

* Copies D0.W long words, at least one, from A0 to A1.
COPY    SUBQ.W  #1,D0
COPYONE MOVE.L  (A0)+,(A1)+
        DBF     D0,COPYONE
        RTS

* Where the string at A1 first occurs in that at A0, or 0, in D0.L. Both end with a zero.
STRING  MOVE.L  A1,D1
STRNEXT MOVE.L  A0,D0
        MOVEA.L D1,A1
STRCHAR TST.B   (A1)
        BEQ.S   STRDONE
        CMPM.B  (A0)+,(A1)+
        BEQ.S   STRCHAR
        MOVEA.L D0,A0
        TST.B   (A0)+
        BNE.S   STRNEXT
        MOVEQ   #0,D0
STRDONE RTS
