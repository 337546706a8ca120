#include "level.h"

#include "lamp.h"
#include "link.h"
#include "settings.h"

#define POWER_ON_TICKS 60
#define BUS_FAILURE_TICKS 52
#define DIM_TICKS 20

static const uint16_t FADE_TICKS[] = {0, 71, 100, 141, 200, 283, 400, 566, 800, 1131, 1600, 2263, 3200, 4525, 6400, 9051};
static const uint16_t FADE_RATE[] = {0, 3578, 2530, 1789, 1265, 894, 633, 447, 316, 224, 158, 112, 79, 56, 40, 28};

uint8_t level;
bool limit_error;
bool power_failure;
uint8_t power_on_ticks_left;
Fade fade;

static uint8_t bus_low_ticks;

static void show(uint8_t new_level) {
  level = new_level;
  lamp_show(new_level);
}

static uint8_t within_limits(uint8_t wanted) {
  if (wanted == 0) return 0;
  if (wanted < settings.min_level) return settings.min_level;
  if (wanted > settings.max_level) return settings.max_level;
  return wanted;
}

static uint8_t accept(uint8_t wanted) {
  uint8_t allowed = within_limits(wanted);
  limit_error = allowed != wanted;
  power_on_ticks_left = 0;
  return allowed;
}

void level_start(void) {
  power_failure = true;
  power_on_ticks_left = POWER_ON_TICKS;
}

bool level_is_fading(void) { return fade.ticks_left != 0; }

void level_jump_to(uint8_t wanted) {
  fade.ticks_left = 0;
  if (wanted != MASK) show(accept(wanted));
}

void level_fade_to(uint8_t wanted) {
  if (edition_fades(wanted)) return;
  if (settings.fade_time == 0) level_jump_to(wanted);
  else level_fade_over(wanted, FADE_TICKS[settings.fade_time]);
}

void level_fade_over(uint8_t wanted, FadeTicks ticks) {
  if (wanted == MASK || wanted == level) {
    level_jump_to(wanted);
    return;
  }
  fade.ends_off = wanted == 0;
  fade.target = accept(wanted);
  if (fade.ends_off) fade.target = settings.min_level;
  if (level == 0) show(settings.min_level);
  fade.steps = fade.target > level ? fade.target - level : level - fade.target;
  fade.ticks = fade.ticks_left = ticks;
  fade.progress = fade.ticks / 2;
}

void level_dim_towards(uint8_t limit) {
  if (level == 0 || level == limit) return;
  /* A repeated command keeps the part of a step that it has earned, or slow rates would never move. */
  if (!level_is_fading() || fade.ticks != RATE_SCALE) fade.progress = RATE_SCALE / 2 + STEPS_AT_ONCE * RATE_SCALE;
  fade.ends_off = false;
  fade.target = limit;
  fade.steps = FADE_RATE[settings.fade_rate];
  fade.ticks = RATE_SCALE;
  fade.ticks_left = DIM_TICKS;
}

void level_apply_limits(void) {
  edition_see_new_limits();
  fade.target = within_limits(fade.target);
  show(within_limits(level));
}

static void continue_fade(void) {
  for (fade.progress += fade.steps; fade.progress >= fade.ticks; fade.progress -= fade.ticks) {
    if (level < fade.target) show(level + 1);
    else if (level > fade.target) show(level - 1);
  }
  if (--fade.ticks_left == 0 && fade.ends_off) show(0);
}

static void watch_bus(void) {
  if (bus_is_high() || link_saw_start_bit) {
    link_saw_start_bit = false;
    bus_low_ticks = 0;
  } else if (bus_low_ticks < BUS_FAILURE_TICKS && ++bus_low_ticks == BUS_FAILURE_TICKS) {
    if (settings.system_failure_level != MASK) level_jump_to(settings.system_failure_level);
  }
}

void level_tick(void) {
  if (level_is_fading()) continue_fade();
  if (power_on_ticks_left && --power_on_ticks_left == 0) show(within_limits(edition_power_on_level()));
  watch_bus();
}
