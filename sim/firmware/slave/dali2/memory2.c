/* Memory banks as DALI-2 has them: DTR0 moves on whether or not the location is there. */
#include "commands.h"
#include "commissioning.h"
#include "identity.h"
#include "link.h"
#include "opcodes.h"

#define RESET_MEMORY_BANK 0x24
#define GAP 1

/* After the versions of parts 101, 102 and 103: no control device, and one control gear, which is this. */
static const uint8_t BANK_0[] = {0x1a, UNUSED, LAST_BANK, GTIN, FIRMWARE_VERSION, LONG_SERIAL_NUMBER, HARDWARE_VERSION,
                                 VERSION_NUMBER, VERSION_NUMBER, UNUSED, 0, 1, 0};

static bool is_write_enabled;

static uint8_t stored(uint8_t location) { return dtr1 ? bank1_byte(location) : BANK_0[location]; }

static bool is_about_a_dtr(void) {
  return special == DATA_TRANSFER_REGISTER || special == SET_DTR1 || special == SET_DTR2 || command == QUERY_DTR ||
         command == QUERY_DTR1 || command == QUERY_DTR2;
}

void memory_take_frame(void) {
  bool is_write = special == WRITE_MEMORY_LOCATION || special == WRITE_MEMORY_NO_REPLY;
  if (!is_write && !is_about_a_dtr()) is_write_enabled = command == ENABLE_WRITE_MEMORY;
  if (command == RESET_MEMORY_BANK) bank1_reset();
  if (dtr1 > LAST_BANK) return;

  if (command == READ_MEMORY_LOCATION) {
    if (dtr != GAP && dtr <= stored(0)) link_answer(stored(dtr));
  } else if (is_write && is_write_enabled) {
    if (bank1_write() && special == WRITE_MEMORY_LOCATION) link_answer(data);
  } else return;
  if (dtr != UINT8_MAX) dtr++;
}
