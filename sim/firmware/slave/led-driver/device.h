/* An LED driver: device type 6, and memory bank 1. It is built for the host only. */
#ifndef DEVICE_H
#define DEVICE_H

#include "board.h"

#define DEVICE_TYPE 6
#define LIGHT_SOURCE_TYPE 6 /* LED */
#define LAST_BANK 1
#define DEVICE_SETTINGS uint8_t is_linear, fast_fade_time, is_protector_off;
#define DEVICE_MEMORY uint8_t bank1[0x100];

void device_take_frame(void);
bool device_must_come_twice(void);
bool device_fades(uint8_t wanted);

uint8_t bank1_byte(uint8_t location);
/* Writes the frame's data where the DTRs point, if that is in bank 1 and open. */
bool bank1_write(void);
void bank1_reset(void);

#endif
