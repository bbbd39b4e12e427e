* Each board reads records of eight words from the memory card, and works on each for a while.

CARD    EQU     $A00000

        ORG     $1000
JOBS    DS.L    1

        ORG     $F00000
        DC.L    $8000,START
START   LEA     CARD,A0
NEXT    MOVEM.L (A0),D0-D3      A MOVEM reads one word more than it needs
        MOVEQ   #11,D4
WORK    DBRA    D4,WORK
        ADDQ.L  #1,JOBS
        BRA     NEXT
        END     START
