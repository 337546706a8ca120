/* The level commands that DALI-2 added, and its stricter rules for the old ones. */
#include "commands.h"
#include "level.h"
#include "opcodes.h"
#include "settings.h"

#define GO_TO_LAST_ACTIVE_LEVEL 0x0a
#define CONTINUOUS_UP 0x0b
#define CONTINUOUS_DOWN 0x0c

#define is_dimming() (fade.ticks == RATE_SCALE)

static uint8_t last_active_level;

void levels_start(void) { last_active_level = settings.max_level; }

void levels_tick(void) {
  uint8_t target = level;
  if (level_is_fading()) {
    if (!is_dimming()) target = fade.ends_off ? 0 : fade.target;
    else if (level == fade.target) level_jump_to(MASK);
  }
  if (target) last_active_level = target;
}

static void dim_until(uint8_t limit) {
  if (!level || level == limit) return;
  level_dim_towards(limit);
  fade.ticks_left = UINT32_MAX;
}

void levels_take_frame(void) {
  if (command == GO_TO_LAST_ACTIVE_LEVEL) level_fade_to(last_active_level);
  if (command == CONTINUOUS_UP) dim_until(settings.max_level);
  if (command == CONTINUOUS_DOWN) dim_until(settings.min_level);
  if (command == SAVE_PERSISTENT_VARIABLES || command == IDENTIFY_DEVICE) level_jump_to(MASK);
  if (is_direct_level() || (command <= CONTINUOUS_DOWN && command != ENABLE_DAPC_SEQUENCE)) {
    power_failure = false;
    power_on_ticks_left = 0;
  }
}

void levels_see_new_limits(void) {
  level_jump_to(MASK);
  if (level && (level < settings.min_level || level > settings.max_level)) limit_error = true;
}
