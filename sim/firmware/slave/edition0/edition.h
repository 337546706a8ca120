/* Edition 0, IEC 60929 annex E: the rules in which editions differ, and the hooks of later ones, which do nothing here. */
#ifndef EDITION_H
#define EDITION_H

#include "board.h"

#define VERSION_NUMBER 0
/* As the manual's firmware: type 3, a halogen lamp, would promise commands that edition 0 does not define. */
#define DEVICE_TYPE 0
#define LOWEST_POWER_ON_LEVEL 1
#define HIGHEST_POWER_ON_LEVEL HIGHEST_LEVEL
/* The steps of an UP or DOWN that come before its fade. */
#define STEPS_AT_ONCE 0
/* From a frame's last edge. After a final 1, the stop bits and the least delay take 12 half bits. */
#define ANSWER_TE 13
#define TAKES_CLOSE_FRAMES false
#define is_special() ((address & 0xe1) == 0xa1)
typedef uint16_t FadeTicks;

#define LATER_SETTINGS
/* RESET leaves the settings after these alone. */
#define RESET_BYTES sizeof(Settings)

#define edition_start()
#define edition_tick()
/* For every frame, for every burst that is not one, and for a frame that this gear is about to carry out. */
#define edition_hear_frame()
#define edition_hear_bad_frame()
#define edition_take_frame()
#define edition_is_addressed() false
#define edition_must_come_twice() false
/* True if it has started the fade itself. */
#define edition_fades(wanted) false
#define edition_see_new_limits()
#define edition_power_on_level() settings.power_on_level

#endif
