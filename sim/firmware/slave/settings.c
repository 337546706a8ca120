#include "settings.h"

#include "storage.h"

#define working ((uint8_t *)&settings)

static const Settings RESET_VALUES = {
    254, 254, PHYSICAL_MIN_LEVEL, 254, 7, 0, NO_ADDRESS, {0xff, 0xff, 0xff}, {0, 0},
    .scenes = {MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK},
};
#define reset_values ((const uint8_t *)&RESET_VALUES)
#define survives_reset(offset) ((offset) == offsetof(Settings, short_address))

void settings_load(void) {
  storage_load();
  /* No fade rate is FF, so this is an erased page. */
  if (settings.fade_rate == ERASED) settings_reset();
}

void settings_reset(void) {
  for (uint8_t offset = 0; offset < RESET_BYTES; offset++) {
    if (!survives_reset(offset)) working[offset] = reset_values[offset];
  }
}

bool settings_are_reset(void) {
  for (uint8_t offset = 0; offset < RESET_BYTES; offset++) {
    if (!survives_reset(offset) && working[offset] != reset_values[offset]) return false;
  }
  return true;
}

void settings_set_short_address(uint8_t encoded) {
  if (encoded == NO_ADDRESS) settings.short_address = NO_ADDRESS;
  else if ((encoded & 0x81) == 0x01) settings.short_address = encoded >> 1;
}

uint8_t settings_encoded_address(void) {
  if (settings.short_address == NO_ADDRESS) return NO_ADDRESS;
  return (settings.short_address << 1) | 1;
}
