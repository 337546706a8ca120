/* Edition 1, IEC 62386-102:2009. edition0/edition.h says what each name means. */
#ifndef EDITION_H
#define EDITION_H

#include "later.h"

#define VERSION_NUMBER 1
#define PLAIN_DEVICE_TYPE 0
#define LED_VERSION_NUMBER 1
#define HAS_PHYSICAL_SELECTION true
#define LOWEST_POWER_ON_LEVEL 0
#define HIGHEST_POWER_ON_LEVEL MASK
#define STEPS_AT_ONCE 0
#define ANSWER_TE 13
#define TAKES_CLOSE_FRAMES false
#define is_special() ((address & 1) && address >= TERMINATE && address <= WRITE_MEMORY_LOCATION)
typedef uint16_t FadeTicks;

#define LATER_SETTINGS DEVICE_SETTINGS uint8_t last_level; DEVICE_MEMORY
#define RESET_BYTES offsetof(Settings, last_level)

#define edition_start()
void edition_tick(void);
#define edition_hear_frame()
#define edition_hear_bad_frame()
void edition_take_frame(void);
#define edition_is_addressed() false
#define edition_must_come_twice() (data == ENABLE_WRITE_MEMORY || device_must_come_twice())
#define edition_fades(wanted) (sequence_fades(wanted) || device_fades(wanted))
#define edition_see_new_limits()
#define edition_power_on_level() last_level_at_power_on()

#endif
