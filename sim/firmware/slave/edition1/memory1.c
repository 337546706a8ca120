/* Memory banks as edition 1 has them: with a checksum, and a DTR that moves only when a byte was read or written. */
#include "commands.h"
#include "identity.h"
#include "link.h"

#define CHECKSUM 1

static const uint8_t BANK_0[] = {0x0e, UNUSED, LAST_BANK, GTIN, FIRMWARE_VERSION, SERIAL_NUMBER};

static bool is_write_enabled;

static uint8_t stored(uint8_t location) { return dtr1 ? bank1_byte(location) : BANK_0[location]; }

static bool location_exists(void) { return dtr1 <= LAST_BANK && dtr <= stored(0); }

static uint8_t content(void) {
  uint8_t checksum = 0;
  if (dtr != CHECKSUM) return stored(dtr);
  for (uint8_t location = stored(0); location > CHECKSUM; location--) checksum -= stored(location);
  return checksum;
}

void memory_take_frame(void) {
  if (special != WRITE_MEMORY_LOCATION) is_write_enabled = command == ENABLE_WRITE_MEMORY;
  else if (is_write_enabled && bank1_write()) {
    link_answer(data);
    dtr++;
  }
  if (command == READ_MEMORY_LOCATION && location_exists()) {
    link_answer(content());
    dtr++;
    if (location_exists()) dtr2 = content();
  }
}
