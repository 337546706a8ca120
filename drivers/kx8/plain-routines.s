; What the plain programmer runs in the KX8's RAM. "npm run firmware" assembles it.
;
; The monitor writes each routine and starts it with RUN. None touches a pin: each ends in SWI, and the host reads its
; results from the monitor's frame. The gaps between them are how the host tells them apart.

LAST    = 0x4a
DATA    = 0x4c
ALL     = DATA
CRCL    = DATA+1
BITS    = DATA+2
COP     = 0xffff

ERARNGE = 0x1006
PRGRNGE = 0x1009

        .area   ROUTINES (ABS)

; Erases the page at H:X, or everything.
        .org    DATA+64
        jsr     ERARNGE
        swi

; Programs A bytes at H:X, and counts A down for as long as the flash equals the data.
        .org    0x91
        psha
        pshx
        pshh
        jsr     PRGRNGE
        pulh
        pulx
        mov     #DATA,*wanted+1
compare: lda    ,x
wanted: cmp     *DATA           ; its operand walks through the data
        bne     compared
        aix     #1
        inc     *wanted+1
        dbnz    1,s,compare
compared: pula
        swi

; From H:X to LAST: the AND of the bytes in A, and their CRC-16 (polynomial 1021, from FFFF) in H:X.
        .org    0xac
        lda     #0xff
        sta     *ALL
        sta     *CRCL
byte:   sta     COP             ; that the COP is off in monitor mode is known only of sibling parts
        psha
        lda     ,x
        and     *ALL
        sta     *ALL
        pula
        eor     ,x
        mov     #8,*BITS
bit:    lsl     *CRCL
        rola
        bcc     shifted
        eor     #0x10
        psha
        lda     *CRCL
        eor     #0x21
        sta     *CRCL
        pula
shifted: dbnz   *BITS,bit
        cphx    *LAST
        aix     #1
        bne     byte
        psha
        pulh
        ldx     *CRCL
        lda     *ALL
        swi
