/* What the DRM004 master and slave have in common: the DALI pins, the serial port and the clock. */
#ifndef BOARD_H
#define BOARD_H

#include "kx8.h"

#define RXD 0x10
#define TXD 0x20
#define DALI_IN 0x40
#define DALI_OUT 0x80

#define bus_is_high() (PTB & DALI_IN)
#define release_bus() (PTB |= DALI_OUT)
#define pull_bus_low() (PTB &= ~DALI_OUT)

/* Both forget any falling edge that is already latched. */
#define listen_for_start_bit() (ISCR = 0x04)
#define ignore_start_bits() (ISCR = 0x06)

/* The timebase ticks 9600 times a second, four to a half bit, and only while there is something to time. */
#define TICKS_PER_TE 4
#define start_ticks() (TBCR = 0x2e)
#define acknowledge_tick() (TBCR = 0x2e)
#define stop_ticks() (TBCR = 0x28)

#define SERIAL_HAS_BYTE 0x20

/* Sets 19.6608 MHz. An untrimmed part stays in the manual's trim loop until the bus goes low. */
void start_clock(void);
void start_serial(void);
void serial_send(uint8_t byte);

/* The ROM's flash routines take their data from a fixed place in RAM. Mask interrupts around them. */
#define FLASH_BUFFER 0x4c
#define IN_FLASH_BUFFER static __data __at(FLASH_BUFFER)
/* Nothing waits to be saved here. */
#define storage_flush() storage_save()
void flash_erase_page(uint16_t address);
void flash_program(uint16_t first, uint8_t length);

#endif
