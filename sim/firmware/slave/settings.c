#include "settings.h"

#include <stddef.h>

#define PAGE 0xfd80
#define stored ((const uint8_t *)PAGE)
#define working ((uint8_t *)&settings)

static const Settings RESET_VALUES = {
    254, 254, PHYSICAL_MIN_LEVEL, 254, 7, 0, NO_ADDRESS, {0xff, 0xff, 0xff}, {0, 0},
    {MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK, MASK},
};
#define reset_values ((const uint8_t *)&RESET_VALUES)
#define survives_reset(offset) ((offset) == offsetof(Settings, short_address))

void settings_load(void) {
  for (uint8_t offset = 0; offset < sizeof settings; offset++) working[offset] = stored[offset];
  /* No power-on level is FF, so this is an erased page. */
  if (settings.power_on_level == MASK) settings_reset();
}

void settings_save(void) {
  for (uint8_t offset = 0; offset < sizeof settings; offset++) {
    if (working[offset] != stored[offset]) {
      mask_interrupts();
      flash_erase_page(PAGE);
      flash_program(PAGE, sizeof settings);
      unmask_interrupts();
      return;
    }
  }
}

void settings_reset(void) {
  for (uint8_t offset = 0; offset < sizeof settings; offset++) {
    if (!survives_reset(offset)) working[offset] = reset_values[offset];
  }
}

bool settings_are_reset(void) {
  for (uint8_t offset = 0; offset < sizeof settings; offset++) {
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
