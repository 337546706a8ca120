#include "board.h"

#define TRIM_ADDRESS 0xfdff
#define stored_trim (*(volatile const uint8_t *)TRIM_ADDRESS)
#define UNTRIMMED 0xff

#define LVI_FOR_5_VOLTS 0x08
#define WATCHDOG_OFF 0x01
#define SERIAL_CAN_SEND 0x80
/* Four times the bus clock in MHz, not the oscillator's. */
#define ROM_CPU_SPEED 20

REGISTER(0x46, rom_first_high);
REGISTER(0x47, rom_first_low);
REGISTER(0x48, rom_control);
REGISTER(0x49, rom_cpu_speed);
static volatile __data __at(0x4a) uint16_t rom_last;
REGISTER(FLASH_BUFFER, rom_data);

static void aim_rom_at(uint16_t address) {
  rom_control = 0;
  rom_cpu_speed = ROM_CPU_SPEED;
  rom_first_high = address >> 8;
  rom_first_low = address;
}

void flash_erase_page(uint16_t address) {
  aim_rom_at(address);
  __asm__("ldhx *0x46\n jsr 0x1006");
}

void flash_program(uint16_t first, uint8_t length) {
  aim_rom_at(first);
  rom_last = first + length - 1;
  __asm__("ldhx *0x46\n jsr 0x1009");
}

void serial_send(uint8_t byte) {
  while (!(SCS1 & SERIAL_CAN_SEND)) {
  }
  SCDR = byte;
}

void start_serial(void) {
  SCBR = 0x05; /* 9600 baud */
  SCC1 = 0x40;
  SCC2 = 0x2c; /* send, receive, and interrupt on a received byte */
}

static void await_trim(void) {
  uint8_t pins = RXD | DALI_IN;
  while ((PTB & pins) != pins) {
  }
  ICGTR = 0x40;
  SCBR = 0x06; /* 4800 baud, at which 55 after 55 is a 2400 Hz square wave */
  SCC1 = 0x40;
  SCC2 = 0x08;
  for (;;) {
    uint8_t fallen = pins;
    serial_send(0x55);
    pins = PTB;
    fallen &= ~pins;
    if (fallen & RXD) ICGTR++;
    if (fallen & DALI_IN) {
      rom_data = ICGTR;
      flash_program(TRIM_ADDRESS, 1);
      if (stored_trim == ICGTR) return;
    }
  }
}

void start_clock(void) {
  CONFIG1 = stored_trim == UNTRIMMED ? LVI_FOR_5_VOLTS | WATCHDOG_OFF : LVI_FOR_5_VOLTS;
  ignore_start_bits();
  ICGMR = 0x40;
  if (stored_trim == UNTRIMMED) await_trim();
  else ICGTR = stored_trim;
}
