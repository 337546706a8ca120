/* Device type 6, of IEC 62386-207. It detects an open circuit, and has a current protector that never trips. */
#include "commands.h"
#include "lamp.h"
#include "level.h"
#include "link.h"
#include "ratings.h"
#include "settings.h"
#include "storage.h"

#define ENABLE_DEVICE_TYPE 0xc1

#define ENABLE_CURRENT_PROTECTOR 0xe1
#define DISABLE_CURRENT_PROTECTOR 0xe2
#define SELECT_DIMMING_CURVE 0xe3
#define STORE_FAST_FADE_TIME 0xe4
#define QUERY_GEAR_TYPE 0xed
#define QUERY_DIMMING_CURVE 0xee
#define QUERY_POSSIBLE_MODES 0xef
#define QUERY_FEATURES 0xf0
#define QUERY_FAILURE_STATUS 0xf1
#define QUERY_OPEN_CIRCUIT 0xf3
#define QUERY_PROTECTOR_ENABLED 0xfb
#define QUERY_MODE 0xfc
#define QUERY_FAST_FADE_TIME 0xfd
#define QUERY_MIN_FAST_FADE_TIME 0xfe
#define QUERY_EXTENDED_VERSION 0xff

#define OPEN_CIRCUIT 0x02
#define LINEAR_MODE 0x10
#define MAX_FAST_FADE_TIME 27

static bool is_enabled;

bool device_must_come_twice(void) { return is_enabled && data >= ENABLE_CURRENT_PROTECTOR && data <= STORE_FAST_FADE_TIME; }

static uint8_t fast_fade_time_in_range(void) {
  if (dtr > MAX_FAST_FADE_TIME) return MAX_FAST_FADE_TIME;
  return dtr && dtr < MIN_FAST_FADE_TIME ? MIN_FAST_FADE_TIME : dtr;
}

static void configure(void) {
  if (command == ENABLE_CURRENT_PROTECTOR) settings.is_protector_off = false;
  if (command == DISABLE_CURRENT_PROTECTOR) settings.is_protector_off = true;
  if (command == SELECT_DIMMING_CURVE && dtr <= 1) settings.is_linear = dtr;
  if (command == STORE_FAST_FADE_TIME) settings.fast_fade_time = fast_fade_time_in_range();
  storage_save();
}

static void answer_query(void) {
  if (command == QUERY_GEAR_TYPE) link_answer(GEAR_TYPE);
  if (command == QUERY_DIMMING_CURVE) link_answer(settings.is_linear);
  if (command == QUERY_POSSIBLE_MODES) link_answer(MODES);
  if (command == QUERY_FEATURES) link_answer(FEATURES);
  if (command == QUERY_FAILURE_STATUS) link_answer(lamp_failed ? OPEN_CIRCUIT : 0);
  if (command == QUERY_OPEN_CIRCUIT) answer_if(lamp_failed);
  if (command == QUERY_PROTECTOR_ENABLED) answer_if(!settings.is_protector_off);
  if (command == QUERY_MODE) link_answer(settings.is_linear ? MODES | LINEAR_MODE : MODES);
  if (command == QUERY_FAST_FADE_TIME) link_answer(settings.fast_fade_time);
  if (command == QUERY_MIN_FAST_FADE_TIME) link_answer(MIN_FAST_FADE_TIME);
  if (command == QUERY_EXTENDED_VERSION) link_answer(LED_VERSION_NUMBER);
}

void device_take_frame(void) {
  if (is_enabled) {
    configure();
    answer_query();
  }
  is_enabled = special == ENABLE_DEVICE_TYPE && data == DEVICE_TYPE;
}

/* Its unit is 25 ms. */
bool device_fades(uint8_t wanted) {
  if (settings.fade_time || !settings.fast_fade_time) return false;
  level_fade_over(wanted, settings.fast_fade_time * TICKS_PER_SECOND / 40);
  return true;
}
