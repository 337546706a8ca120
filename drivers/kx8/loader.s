; The flash loader that the fast programmer puts in the KX8's RAM. "npm run firmware" assembles it.
;
; The monitor writes the bootstrap, which takes the kernel through the ROM's GETBYTE. The kernel then takes packets
; at 19200 baud, with no echo:   length, check byte, entry, first address, the ROM's parameter block, data or code.
; It calls the entry of a packet whose bytes add up to zero and sends back A. It ignores any other packet.
;
; The bootstrap and the operations share the same RAM and use only relative branches, so each is assembled on a page of
; its own. The page number tells the host which is which, and the low byte is the true address.

PTA     = 0x00
DDRA    = 0x04
COUNT   = 0x41
SUM     = 0x42
CRCH    = 0x42
CRCL    = 0x43
PACKET  = 0x44
ENTRY   = 0x45
FIRST   = 0x46
LAST    = 0x4a
DATA    = 0x4c
PROGRAM = 0x8c
KERNEL  = 0x9c

GETBYTE = 0x1000
RDVRRNG = 0x1003
ERARNGE = 0x1006
PRGRNGE = 0x1009

        .area   LOADER (ABS)

; Kernel. A bit is 128 cycles of the 2.4576 MHz bus.
        .org    KERNEL
kernel: clr     *PTA            ; the pin is pulled low by making it an output
packet: bsr     get
        sta     *COUNT
        clr     *SUM
        ldhx    #PACKET
fill:   bsr     get
        sta     ,x
        add     *SUM
        sta     *SUM
        incx
        dbnz    *COUNT,fill
        tsta
        bne     packet
        ldx     *ENTRY
        jsr     ,x
        bsr     put
        bra     packet

; Receives A, and returns early in the stop bit.
get:    brset   #0,*PTA,get
        lda     #18
        dbnza   .
        lda     #0x80           ; this bit falls into the carry after the eighth
getbit: bsr     delay
        brset   #0,*PTA,.+3
        rora
        bcc     getbit
delay:  psha
        lda     #35
        dbnza   .
        pula
        rts

; Sends A. The delay first lets the host's stop bit end.
put:    pshx
        bsr     delay
        mov     #10,*COUNT
        coma                    ; sets the carry, for the start bit
putbit: clrx
        rolx
        stx     *DDRA
        ldx     #38
        dbnzx   .
        nop
        lsra
        dbnz    *COUNT,putbit
        pulx
        rts
kernel_end:

; Page 1: the bootstrap. What GETBYTE does to H:X is not documented.
        .org    0x100+DATA
        ldx     #KERNEL
load:   pshx
        jsr     GETBYTE
        pulx
        clrh
        sta     ,x
        incx
        cpx     #kernel_end
        bne     load
        jmp     *KERNEL

; Page 2: programs the data, and returns 1 if the flash then compares equal.
        .org    0x200+PROGRAM
        ldhx    *FIRST
        jsr     PRGRNGE
        ldhx    *FIRST
        lda     #1
        jsr     RDVRRNG
        clra
        rola
        rts

; Page 3: erases a page or everything, and returns 1.
        .org    0x300+DATA
        ldhx    *FIRST
        jsr     ERARNGE
        lda     #1
        rts

; Page 4: returns the AND of a range, which is FF if it is blank.
        .org    0x400+DATA
        ldhx    *FIRST
        lda     ,x
blank:  cphx    *LAST
        beq     blanked
        aix     #1
        and     ,x
        bra     blank
blanked: rts

; Page 5: sends a range.
        .org    0x500+DATA
        ldhx    *FIRST
dump:   lda     ,x
        cphx    *LAST
        beq     dumped
        jsr     *put
        aix     #1
        bra     dump
dumped: rts

; Page 6: sends the CRC-16 (polynomial 1021, from FFFF) of a range, high byte first.
        .org    0x600+DATA
        ldhx    *FIRST
        mov     #0xff,*CRCH
        mov     #0xff,*CRCL
crc:    lda     ,x
        eor     *CRCH
        sta     *COUNT
        nsa
        and     #0x0f
        eor     *COUNT
        sta     *COUNT          ; t = (byte ^ high) ^ ((byte ^ high) >> 4)
        lsra
        lsra
        lsra
        eor     *CRCL
        sta     *CRCH
        lda     *COUNT
        nsa
        and     #0xf0
        psha
        eor     *CRCH
        sta     *CRCH           ; high = low ^ (t >> 3) ^ (t << 4)
        pula
        lsla
        eor     *COUNT
        sta     *CRCL           ; low = t ^ (t << 5)
        cphx    *LAST
        aix     #1
        bne     crc
        lda     *CRCH
        jsr     *put
        lda     *CRCL
        rts
