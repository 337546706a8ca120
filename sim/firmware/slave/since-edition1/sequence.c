/* A DAPC sequence: each level fades in 200 ms, for as long as they come within 200 ms of each other. */
#include "commands.h"
#include "level.h"
#include "opcodes.h"

#define FADE_TICKS 20
/* The first tick may come at once. */
#define GAP_TICKS 21

static uint8_t ticks_left;

void sequence_take_frame(void) {
  if (command == ENABLE_DAPC_SEQUENCE || (ticks_left && is_direct_level())) ticks_left = GAP_TICKS;
  else if (command < RESET) ticks_left = 0;
}

void sequence_tick(void) {
  if (ticks_left) ticks_left--;
}

bool sequence_fades(uint8_t wanted) {
  if (!ticks_left) return false;
  if (level) level_fade_over(wanted, FADE_TICKS);
  else level_jump_to(wanted);
  return true;
}
