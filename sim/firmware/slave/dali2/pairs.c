/* In DALI-2 any other frame breaks a send-twice pair, and then counts as if there had been none. */
#include "commands.h"

/* A frame takes 14 ms. Copies with 94 ms between them must pair, and with 105 ms must not. */
#define LONGEST_PAIR_MS 114

static uint8_t last_heard_at;

void pairs_hear_frame(void) {
  uint8_t since_last = milliseconds() - last_heard_at;
  last_heard_at += since_last;
  if (since_last > LONGEST_PAIR_MS || address != first_address || data != first_data) repeat_ticks_left = 0;
}
