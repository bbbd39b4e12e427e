* Lists of unsigned words, and sorting them: the first jobs of Scanlon's chapter 5.
* A0 points to a list's count, which its elements follow. The value concerned is in D0.W.

* Z is set if the value is there. A1 is then just past it, with D1.W more to come; if not, A1 is at the list's end.
FIND    MOVEA.L A0,A1
        MOVE.W  (A1)+,D1
        BRA.S   FINDEND
FINDONE CMP.W   (A1)+,D0
        BEQ.S   FOUND
FINDEND DBF     D1,FINDONE
        MOVEQ   #1,D2
FOUND   RTS

* Adds the value at the end, unless it is there.
APPEND  BSR.S   FIND
        BEQ.S   FOUND
        MOVE.W  D0,(A1)
        ADDQ.W  #1,(A0)
        RTS

* Takes the value out, if it is there, and keeps the order of the rest.
REMOVE  BSR.S   FIND
        BNE.S   FOUND
        SUBQ.W  #1,(A0)
        BRA.S   REMEND
REMONE  MOVE.W  (A1)+,-4(A1)
REMEND  DBF     D1,REMONE
        RTS

* The smallest element in D1.W, and the largest in D2.W.
BOUNDS  MOVEQ   #-1,D1
        MOVEQ   #0,D2
        MOVE.W  (A0)+,D3
        BRA.S   BNDEND
BNDONE  MOVE.W  (A0)+,D0
        CMP.W   D1,D0
        BCC.S   BNDHIGH
        MOVE.W  D0,D1
BNDHIGH CMP.W   D2,D0
        BLS.S   BNDEND
        MOVE.W  D0,D2
BNDEND  DBF     D3,BNDONE
        RTS

* A bubble sort. Swapping the halves of a long word exchanges two neighbours.
SORT    MOVE.W  (A0)+,D3
        SUBQ.W  #2,D3
        BCS.S   SORTED
SORTRUN MOVEA.L A0,A1
        MOVE.W  D3,D2
        MOVEQ   #0,D1
SORTONE MOVE.L  (A1),D0
        SWAP    D0
        CMP.W   2(A1),D0
        BLS.S   INORDER
        MOVE.L  D0,(A1)
        MOVEQ   #1,D1
INORDER ADDQ.L  #2,A1
        DBF     D2,SORTONE
        TST.B   D1
        DBEQ    D3,SORTRUN
SORTED  RTS

* In a sorted list of under 16,384: how many elements are smaller than the value, in D1.W. Z is set if it is there.
BISECT  MOVEQ   #0,D1
        MOVE.W  (A0),D2
BISHALF CMP.W   D2,D1
        BEQ.S   BISDONE
        MOVE.W  D1,D3
        ADD.W   D2,D3
        BCLR    #0,D3           twice the middle index, which is its offset
        CMP.W   2(A0,D3.W),D0
        BHI.S   BISUP
        LSR.W   #1,D3
        MOVE.W  D3,D2
        BRA.S   BISHALF
BISUP   LSR.W   #1,D3
        MOVE.W  D3,D1
        ADDQ.W  #1,D1
        BRA.S   BISHALF
BISDONE CMP.W   (A0),D1
        BEQ.S   BISPAST
        ADD.W   D2,D2
        CMP.W   2(A0,D2.W),D0
        RTS
BISPAST MOVEQ   #1,D2
        RTS

* Adds the value to a sorted list, unless it is there.
INSERT  BSR.S   BISECT
        BEQ.S   SORTED
        MOVE.W  (A0),D2
        ADDQ.W  #1,(A0)
        LEA     2(A0,D2.W),A1
        ADDA.W  D2,A1
        SUB.W   D1,D2
        BRA.S   INSEND
INSONE  MOVE.W  -(A1),2(A1)
INSEND  DBF     D2,INSONE
        MOVE.W  D0,(A1)
        RTS
