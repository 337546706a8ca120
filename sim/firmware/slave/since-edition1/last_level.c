/* A power-on level of MASK means the last level. Only then is that saved, since each change costs the flash an erase. */
#include "level.h"
#include "settings.h"
#include "storage.h"

#define returns_to_last_level() (settings.power_on_level == MASK)

static uint8_t ticks_until_saved;

/* The gear is deaf for 5 ms while it saves, so it waits until the level has been left alone. */
void last_level_tick(void) {
  if (!returns_to_last_level() || power_on_ticks_left) return;
  if (settings.last_level != level) ticks_until_saved = UINT8_MAX;
  settings.last_level = level;
  if (ticks_until_saved && !--ticks_until_saved) storage_save();
}

uint8_t last_level_at_power_on(void) { return returns_to_last_level() ? settings.last_level : settings.power_on_level; }
