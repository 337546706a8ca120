#include "edition.h"

void edition_tick(void) {
  sequence_tick();
  last_level_tick();
}

void edition_take_frame(void) {
  registers_take_frame();
  sequence_take_frame();
  memory_take_frame();
  device_take_frame();
}
