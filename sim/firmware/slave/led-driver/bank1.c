/* Memory bank 1, for the luminaire's maker. */
#include "commands.h"
#include "settings.h"
#include "storage.h"

#define LAST_LOCATION 0x10
#define LOCK_LOCATION 2
#define UNLOCKED 0x55
#define LOCKED 0xff

static uint8_t lock = LOCKED;

uint8_t bank1_byte(uint8_t location) {
  if (location == 0) return LAST_LOCATION;
  return location == LOCK_LOCATION ? lock : settings.bank1[location];
}

bool bank1_write(void) {
  if (dtr1 != 1 || dtr < LOCK_LOCATION || dtr > LAST_LOCATION) return false;
  if (dtr == LOCK_LOCATION) lock = data;
  else if (lock == UNLOCKED) settings.bank1[dtr] = data;
  else return false;
  storage_save();
  return true;
}

void bank1_reset(void) {
  if (dtr <= LAST_BANK && lock == UNLOCKED) lock = LOCKED;
}
