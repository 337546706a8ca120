#include "commands.h"

#include "commissioning.h"
#include "lamp.h"
#include "level.h"
#include "link.h"
#include "opcodes.h"
#include "settings.h"
#include "storage.h"

/* 110 to 120 ms, so that 100 ms always pairs and 150 ms never does. */
#define REPEAT_TICKS 12

#define group_byte(group) settings.groups[(group) >> 3]
#define group_bit(group) (1 << ((group) & 7))

uint8_t address;
uint8_t data;
uint8_t dtr;
uint8_t first_address;
uint8_t first_data;
uint8_t repeat_ticks_left;

static uint8_t clamp(uint8_t lowest, uint8_t highest) {
  if (dtr < lowest) return lowest;
  if (dtr > highest) return highest;
  return dtr;
}

static void control_level(void) {
  if (data >= GO_TO_SCENE) {
    uint8_t scene = settings.scenes[data & 0x0f];
    if (scene != MASK) level_fade_to(scene);
    power_failure = false;
    return;
  }
  switch (data) {
  case UP:
    level_dim_towards(settings.max_level);
    return;
  case DOWN:
    level_dim_towards(settings.min_level);
    return;
  case STEP_UP:
    if (level != 0 && level < settings.max_level) level_jump_to(level + 1);
    return;
  case STEP_DOWN:
    if (level > settings.min_level) level_jump_to(level - 1);
    return;
  case OFF:
    level_jump_to(0);
    break;
  case RECALL_MAX_LEVEL:
    level_jump_to(settings.max_level);
    break;
  case RECALL_MIN_LEVEL:
    level_jump_to(settings.min_level);
    break;
  case STEP_DOWN_AND_OFF:
    level_jump_to(level > settings.min_level ? level - 1 : 0);
    break;
  case ON_AND_STEP_UP:
    if (level == 0) level_jump_to(settings.min_level);
    else if (level < settings.max_level) level_jump_to(level + 1);
    break;
  default:
    return;
  }
  power_failure = false;
}

static void configure(void) {
  uint8_t index = data & 0x0f;
  switch (data < STORE_SCENE ? data : data & 0xf0) {
  case RESET:
    settings_reset();
    commissioning_reset();
    level_jump_to(HIGHEST_LEVEL);
    power_failure = false;
    break;
  case STORE_ACTUAL_LEVEL_IN_DTR:
    dtr = level;
    break;
  case STORE_MAX_LEVEL:
    settings.max_level = clamp(settings.min_level, HIGHEST_LEVEL);
    level_apply_limits();
    break;
  case STORE_MIN_LEVEL:
    settings.min_level = clamp(PHYSICAL_MIN_LEVEL, settings.max_level);
    level_apply_limits();
    break;
  case STORE_SYSTEM_FAILURE_LEVEL:
    settings.system_failure_level = dtr;
    break;
  case STORE_POWER_ON_LEVEL:
    settings.power_on_level = clamp(LOWEST_POWER_ON_LEVEL, HIGHEST_POWER_ON_LEVEL);
    break;
  case STORE_FADE_TIME:
    settings.fade_time = clamp(0, 15);
    break;
  case STORE_FADE_RATE:
    settings.fade_rate = clamp(1, 15);
    break;
  case STORE_SCENE:
    settings.scenes[index] = dtr;
    break;
  case REMOVE_FROM_SCENE:
    settings.scenes[index] = MASK;
    break;
  case ADD_TO_GROUP:
    group_byte(index) |= group_bit(index);
    break;
  case REMOVE_FROM_GROUP:
    group_byte(index) &= ~group_bit(index);
    break;
  case STORE_SHORT_ADDRESS:
    settings_set_short_address(dtr);
    break;
  }
  storage_save();
}

static bool lamp_is_lit(void) { return level != 0 && !lamp_failed; }

static uint8_t status(void) {
  uint8_t bits = 0;
  if (lamp_failed) bits |= 0x02;
  if (lamp_is_lit()) bits |= 0x04;
  if (limit_error) bits |= 0x08;
  if (level_is_fading()) bits |= 0x10;
  if (settings_are_reset()) bits |= 0x20;
  if (settings.short_address == NO_ADDRESS) bits |= 0x40;
  if (power_failure) bits |= 0x80;
  return bits;
}

void answer_if(bool yes) {
  if (yes) link_answer(YES);
}

static void answer_query(void) {
  switch ((data & 0xf0) == QUERY_SCENE ? QUERY_SCENE : data) {
  case QUERY_STATUS:
    link_answer(status());
    break;
  case QUERY_BALLAST:
    link_answer(YES);
    break;
  case QUERY_LAMP_FAILURE:
    answer_if(lamp_failed);
    break;
  case QUERY_LAMP_POWER_ON:
    answer_if(lamp_is_lit());
    break;
  case QUERY_LIMIT_ERROR:
    answer_if(limit_error);
    break;
  case QUERY_RESET_STATE:
    answer_if(settings_are_reset());
    break;
  case QUERY_MISSING_SHORT_ADDRESS:
    answer_if(settings.short_address == NO_ADDRESS);
    break;
  case QUERY_VERSION:
    link_answer(VERSION_NUMBER);
    break;
  case QUERY_DTR:
    link_answer(dtr);
    break;
  case QUERY_DEVICE_TYPE:
    link_answer(DEVICE_TYPE);
    break;
  case QUERY_PHYSICAL_MIN_LEVEL:
    link_answer(PHYSICAL_MIN_LEVEL);
    break;
  case QUERY_POWER_FAILURE:
    answer_if(power_failure);
    break;
  case QUERY_ACTUAL_LEVEL:
    link_answer(lamp_failed ? MASK : level);
    break;
  case QUERY_MAX_LEVEL:
    link_answer(settings.max_level);
    break;
  case QUERY_MIN_LEVEL:
    link_answer(settings.min_level);
    break;
  case QUERY_POWER_ON_LEVEL:
    link_answer(settings.power_on_level);
    break;
  case QUERY_SYSTEM_FAILURE_LEVEL:
    link_answer(settings.system_failure_level);
    break;
  case QUERY_FADE:
    link_answer((settings.fade_time << 4) | settings.fade_rate);
    break;
  case QUERY_SCENE:
    link_answer(settings.scenes[data & 0x0f]);
    break;
  case QUERY_GROUPS_0_7:
  case QUERY_GROUPS_8_15:
    link_answer(settings.groups[data - QUERY_GROUPS_0_7]);
    break;
  case QUERY_RANDOM_ADDRESS_HIGH:
  case QUERY_RANDOM_ADDRESS_MIDDLE:
  case QUERY_RANDOM_ADDRESS_LOW:
    link_answer(settings.random_address[data - QUERY_RANDOM_ADDRESS_HIGH]);
    break;
  }
}

static bool is_for_this_gear(void) {
  uint8_t number = address >> 1;
  if (address < 0x80) return number == settings.short_address;
  if (address < 0xa0) return (group_byte(number & 0x0f) & group_bit(number)) != 0;
  return address >= 0xfe || is_special() || edition_is_addressed();
}

static bool must_come_twice(void) {
  if (is_special()) return address == INITIALISE || address == RANDOMISE;
  return (address & 1) && ((data >= RESET && data <= STORE_SHORT_ADDRESS) || edition_must_come_twice());
}

/* A frame that comes between the two of a pair cancels the pair and is itself ignored. */
static bool is_ready_to_execute(void) {
  if (repeat_ticks_left) {
    repeat_ticks_left = 0;
    return address == first_address && data == first_data;
  }
  if (!must_come_twice()) return true;
  first_address = address;
  first_data = data;
  repeat_ticks_left = REPEAT_TICKS;
  return false;
}

void commands_handle_frame(uint16_t frame) {
  address = frame >> 8;
  data = frame;
  edition_hear_frame();
  if (!is_for_this_gear() || !is_ready_to_execute()) return;
  edition_take_frame();

  if (address == DATA_TRANSFER_REGISTER) dtr = data;
  else if (is_special()) commissioning_execute(address, data);
  else if (!(address & 1)) {
    level_fade_to(data);
    power_failure = false;
  } else if (data < RESET) control_level();
  else if (data <= STORE_SHORT_ADDRESS) configure();
  else answer_query();
}

void commands_tick(void) {
  if (repeat_ticks_left) repeat_ticks_left--;
}
