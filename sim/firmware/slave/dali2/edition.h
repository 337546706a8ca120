/* DALI-2, IEC 62386-102:2014 with its amendment of 2018. edition0/edition.h says what each name means. */
#ifndef EDITION_H
#define EDITION_H

#include "later.h"

#define VERSION_NUMBER 0x09
#define PLAIN_DEVICE_TYPE 0xfe /* none */
#define LED_VERSION_NUMBER 0x08
#define HAS_PHYSICAL_SELECTION false
#define LOWEST_POWER_ON_LEVEL 0
#define HIGHEST_POWER_ON_LEVEL MASK
#define STEPS_AT_ONCE 1
#define ANSWER_TE 14
#define TAKES_CLOSE_FRAMES true
#define WRITE_MEMORY_NO_REPLY 0xc9
#define is_special() ((address & 1) && address >= TERMINATE && address <= WRITE_MEMORY_NO_REPLY && address != 0xbd)
typedef uint32_t FadeTicks;

#define LATER_SETTINGS uint8_t extended_fade_time; DEVICE_SETTINGS uint8_t last_level; DEVICE_MEMORY
#define RESET_BYTES offsetof(Settings, last_level)

void edition_start(void);
void edition_tick(void);
#define edition_hear_frame() pairs_hear_frame()
#define edition_hear_bad_frame() (repeat_ticks_left = 0)
void edition_take_frame(void);
#define edition_is_addressed() (address >= 0xfc && settings.short_address == NO_ADDRESS)
#define edition_must_come_twice() (data == ENABLE_WRITE_MEMORY || device_must_come_twice())
#define edition_fades(wanted) (sequence_fades(wanted) || device_fades(wanted) || extended_fade_fades(wanted))
#define edition_see_new_limits() levels_see_new_limits()
#define edition_power_on_level() last_level_at_power_on()

#define SAVE_PERSISTENT_VARIABLES 0x22
#define IDENTIFY_DEVICE 0x25

void pairs_hear_frame(void);
uint8_t milliseconds(void);

void levels_start(void);
void levels_tick(void);
void levels_take_frame(void);
void levels_see_new_limits(void);

void extended_fade_start(void);
void extended_fade_take_frame(void);
bool extended_fade_fades(uint8_t wanted);

void identify_tick(void);
void identify_take_frame(void);

#endif
