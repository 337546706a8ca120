#include "commands.h"
#include "link.h"
#include "storage.h"

#define QUERY_OPERATING_MODE 0x9e
#define QUERY_LIGHT_SOURCE_TYPE 0x9f
/* The only one that this gear has, so it ignores SET OPERATING MODE. */
#define STANDARD_MODE 0

void edition_start(void) {
  levels_start();
  extended_fade_start();
}

void edition_tick(void) {
  sequence_tick();
  last_level_tick();
  levels_tick();
  identify_tick();
}

void edition_take_frame(void) {
  registers_take_frame();
  sequence_take_frame();
  memory_take_frame();
  device_take_frame();
  levels_take_frame();
  extended_fade_take_frame();
  identify_take_frame();
  if (command == SAVE_PERSISTENT_VARIABLES) storage_flush();
  if (command == QUERY_OPERATING_MODE) link_answer(STANDARD_MODE);
  if (command == QUERY_LIGHT_SOURCE_TYPE) link_answer(LIGHT_SOURCE_TYPE);
}
