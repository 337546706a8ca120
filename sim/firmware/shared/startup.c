#include "kx8.h"

/* SDCC calls this before main. It would not clear RAM itself. The top 16 bytes hold the stack. */
uint8_t _sdcc_external_startup(void) __naked {
  __asm__("ldhx #0x40\n"
          "00001$: clr ,x\n"
          "incx\n"
          "cpx #0xf0\n"
          "bne 00001$\n"
          "clra\n"
          "rts");
}
