/* The extended fade time, 0MMMBBBB: B + 1 times the unit that M picks. It applies at fade time 0. */
#include "commands.h"
#include "level.h"
#include "link.h"
#include "settings.h"

#define SET_EXTENDED_FADE_TIME 0x30
#define QUERY_EXTENDED_FADE_TIME 0xa8
#define LONGEST 0x4f

static const uint16_t UNIT_TICKS[] = {10, 100, 1000, 6000};

static void store(uint8_t value) { settings.extended_fade_time = value > LONGEST ? 0 : value; }

/* An older edition leaves this byte erased. */
void extended_fade_start(void) { store(settings.extended_fade_time); }

void extended_fade_take_frame(void) {
  if (command == SET_EXTENDED_FADE_TIME) store(dtr);
  if (command == QUERY_EXTENDED_FADE_TIME) link_answer(settings.extended_fade_time);
}

bool extended_fade_fades(uint8_t wanted) {
  uint8_t unit = settings.extended_fade_time >> 4;
  /* One more, since the first tick may come at once. */
  FadeTicks ticks = 1;
  if (settings.fade_time || !unit) return false;
  for (uint8_t count = (settings.extended_fade_time & 0x0f) + 1; count; count--) ticks += UNIT_TICKS[unit - 1];
  level_fade_over(wanted, ticks);
  return true;
}
