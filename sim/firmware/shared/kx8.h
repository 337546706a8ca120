/* The MC68HC908KX8, as far as this firmware uses it. */
#ifndef KX8_H
#define KX8_H

#include <stdbool.h>
#include <stdint.h>

#define REGISTER(address, name) static volatile __data __at(address) uint8_t name

REGISTER(0x00, PTA);
REGISTER(0x01, PTB);
REGISTER(0x04, DDRA);
REGISTER(0x05, DDRB);
REGISTER(0x0d, PTAPUE);
REGISTER(0x13, SCC1);
REGISTER(0x14, SCC2);
REGISTER(0x16, SCS1);
REGISTER(0x18, SCDR);
REGISTER(0x19, SCBR);
REGISTER(0x1a, KBSCR);
REGISTER(0x1b, KBIER);
REGISTER(0x1c, TBCR);
REGISTER(0x1d, ISCR);
REGISTER(0x1f, CONFIG1);
REGISTER(0x20, TSC);
REGISTER(0x21, TCNTH);
REGISTER(0x22, TCNTL);
REGISTER(0x23, TMODH);
REGISTER(0x24, TMODL);
REGISTER(0x25, TSC0);
REGISTER(0x26, TCH0H);
REGISTER(0x27, TCH0L);
REGISTER(0x28, TSC1);
REGISTER(0x29, TCH1H);
REGISTER(0x2a, TCH1L);
REGISTER(0x37, ICGMR);
REGISTER(0x38, ICGTR);
REGISTER(0x3c, ADSCR);
REGISTER(0x3d, ADR);
REGISTER(0x3e, ADCLK);
static volatile __xdata __at(0xffff) uint8_t COPCTL;

/* SDCC numbers the vectors downwards from reset. */
#define ON_SWI __interrupt(1)
#define ON_IRQ __interrupt(2)
#define ON_CLOCK_MONITOR __interrupt(3)
#define ON_TIMER_CHANNEL_0 __interrupt(4)
#define ON_TIMER_CHANNEL_1 __interrupt(5)
#define ON_TIMER_OVERFLOW __interrupt(6)
#define ON_SERIAL_RECEIVE __interrupt(13)
#define ON_KEYBOARD __interrupt(15)
#define ON_TIMEBASE __interrupt(17)

#define TIMER_FLAG 0x80

#define mask_interrupts() __asm__("sei")
#define unmask_interrupts() __asm__("cli")
#define feed_watchdog() (COPCTL = 0)

#endif
