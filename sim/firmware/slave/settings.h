/* The stored variables, laid out as the manual's table 5-1, and after them those of later editions. */
#ifndef SETTINGS_H
#define SETTINGS_H

#include <stddef.h>

#include "board.h"
#include "edition.h"

#define MASK 0xff
#define HIGHEST_LEVEL 254
#define PHYSICAL_MIN_LEVEL 1
#define NO_ADDRESS 0xff

typedef struct {
  uint8_t power_on_level;
  uint8_t system_failure_level;
  uint8_t min_level;
  uint8_t max_level;
  uint8_t fade_rate;
  uint8_t fade_time;
  uint8_t short_address;
  uint8_t random_address[3];
  uint8_t groups[2];
  uint8_t scenes[16];
  LATER_SETTINGS
} Settings;

/* The working copy lives where the ROM's flash routines look for their data. */
IN_FLASH_BUFFER Settings settings;

void settings_load(void);
void settings_reset(void);
bool settings_are_reset(void);
/* Takes 0AAAAAA1, or FF to delete the address, and ignores anything else. */
void settings_set_short_address(uint8_t encoded);
uint8_t settings_encoded_address(void);

#endif
