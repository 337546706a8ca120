/* The lamp shows which gear this is, while its level stays: it blinks on IDENTIFY DEVICE, and overshoots on a recall. */
#include "commands.h"
#include "commissioning.h"
#include "lamp.h"
#include "level.h"
#include "opcodes.h"
#include "settings.h"

#define IDENTIFY_TICKS 1000
#define BLINK_TICKS 16

static uint16_t ticks_left;
static uint8_t recalled;

void identify_take_frame(void) {
  if (command == IDENTIFY_DEVICE) ticks_left = IDENTIFY_TICKS;
  else if (command == RECALL_MAX_LEVEL) recalled = HIGHEST_LEVEL;
  else if (command == RECALL_MIN_LEVEL) recalled = PHYSICAL_MIN_LEVEL;
  else if (special != INITIALISE && command < QUERY_STATUS) ticks_left = recalled = 0;
}

void identify_tick(void) {
  if (!seconds_left) recalled = 0;
  if (ticks_left) lamp_show((--ticks_left & BLINK_TICKS) ? HIGHEST_LEVEL : PHYSICAL_MIN_LEVEL);
  else lamp_show(recalled ? recalled : level);
}
