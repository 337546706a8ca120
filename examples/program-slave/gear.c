/* The bundled slave as a program slave. This file stands in for all that touches the KX8: main, link, lamp, storage and random. */
#include <math.h>

#include "commands.h"
#include "commissioning.h"
#include "dali_rig.h"
#include "lamp.h"
#include "level.h"
#include "link.h"
#include "random.h"
#include "settings.h"
#include "storage.h"

/* DALI-2 allows 30 s, and real gear uses that to spare its flash. */
#define SAVE_TICKS (VERSION_NUMBER >= 8 ? 20 * TICKS_PER_SECOND : 1)

/* What the protocol code expects of its hardware. */

Settings settings;
volatile bool lamp_failed;
volatile bool link_saw_start_bit;

static int answer;
static uint8_t lamp_level;
static bool bus_high = true;
static unsigned ticks_until_saved;

void link_answer(uint8_t value) { answer = value; }
void lamp_show(uint8_t new_level) { lamp_level = new_level; }
bool bus_is_high(void) { return bus_high; }
uint8_t random_byte(void) { return dali_rig_random() % 0xff; }
void storage_load(void) { dali_rig_read(0, &settings, sizeof settings); }
void storage_flush(void) { dali_rig_write(0, &settings, sizeof settings); }
void storage_save(void) { ticks_until_saved = ticks_until_saved ? ticks_until_saved : SAVE_TICKS; }
uint8_t milliseconds(void) { return (uint8_t)(dali_rig_microseconds() / 1000); }

/* What the adapter expects of the gear. */

void gear_power_on(void) {
  settings_load();
  commissioning_reset();
  level_start();
  edition_start();
}

/* The board has no warning of a power cut, so what was not saved is lost. */
void gear_power_off(void) {}

void gear_tick(void) {
  if (dali_rig_microseconds() % (1000000 / TICKS_PER_SECOND) != 0) return;
  commands_tick();
  commissioning_tick();
  level_tick();
  edition_tick();
  if (ticks_until_saved && --ticks_until_saved == 0) storage_flush();
}

int gear_frame(unsigned bits, uint32_t frame) {
  if (bits != 16) {
    edition_hear_bad_frame();
    return DALI_RIG_NO_ANSWER;
  }
  answer = DALI_RIG_NO_ANSWER;
  commands_handle_frame((uint16_t)frame);
  return answer;
}

void gear_bus(bool is_high) {
  bus_high = is_high;
  link_saw_start_bit = true;
}

void gear_lamp(bool is_connected) { lamp_failed = !is_connected; }

double gear_light(void) {
#if DEVICE_TYPE == 6
  if (settings.is_linear) return lamp_level / 254.0;
#endif
  return lamp_level == 0 ? 0 : pow(10, (lamp_level - 1) * 3.0 / 253 - 3);
}
