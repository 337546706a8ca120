/* Just enough gear to be tested, using all that dali_rig.h declares. It is a sample, so it is never edited. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dali_rig.h"

#define MASK 0xff
#define YES_IF(condition) ((condition) ? 0xff : DALI_RIG_NO_ANSWER)
#define CRASH 0xe0
/* Not 0, so that the adapter has a gap to fill. */
#define OFFSET 4

/* In the order of their STORE commands. */
enum { MAX_LEVEL, MIN_LEVEL, FAILURE_LEVEL, POWER_ON_LEVEL, FADE_TIME, FADE_RATE };

static struct {
  uint8_t address, settings[6], scenes[16];
  uint16_t groups;
} kept;
static uint8_t level, dtr;
static uint32_t random_address;
static bool is_bus_low, is_lamp_out;
static uint64_t bus_fell_us;

static void reset(void) {
  static const uint8_t settings[] = {254, 1, 254, 254, 0, 7};
  memcpy(kept.settings, settings, sizeof settings);
  memset(kept.scenes, MASK, sizeof kept.scenes);
  kept.groups = 0;
  level = 254;
}

void gear_power_on(void) {
  dali_rig_read(OFFSET, &kept, sizeof kept);
  if (kept.settings[MAX_LEVEL] == MASK) reset();
  level = kept.settings[POWER_ON_LEVEL];
  random_address = dali_rig_random();
}

/* It saves nowhere else, so its settings show that this was called. */
void gear_power_off(void) { dali_rig_write(OFFSET, &kept, sizeof kept); }

void gear_tick(void) {
  if (is_bus_low && dali_rig_microseconds() - bus_fell_us > 500000) level = kept.settings[FAILURE_LEVEL];
}

static void obey(uint8_t command) {
  if (command == 0x05) level = kept.settings[MAX_LEVEL];
  if (command == 0x06) level = kept.settings[MIN_LEVEL];
  if (command == 0x20) reset();
  if (command >= 0x2a && command <= 0x2f) kept.settings[command - 0x2a] = dtr;
  if (command >> 4 == 4) kept.scenes[command & 15] = dtr;
  if (command >> 4 == 5) kept.scenes[command & 15] = MASK;
  if (command >> 4 == 6) kept.groups |= 1u << (command & 15);
  if (command >> 4 == 7) kept.groups &= ~(1u << (command & 15));
  if (command == 0x80) kept.address = dtr == MASK ? MASK : dtr >> 1;
  if (command != CRASH) return;
  fputs("told to crash\n", stderr);
  exit(3);
}

static int answer(uint8_t query) {
  if (query >> 4 == 0xb) return kept.scenes[query & 15];
  switch (query) {
    case 0x90: return is_lamp_out << 1 | (level > 0) << 2;
    case 0x91: return YES_IF(true);
    case 0x92: return YES_IF(is_lamp_out);
    case 0x93: return YES_IF(level > 0 && !is_lamp_out);
    case 0x96: return YES_IF(kept.address == MASK);
    case 0x97: case 0x99: return 0;
    case 0x98: return dtr;
    case 0x9a: return 1;
    case 0xa0: return level;
    case 0xa1: return kept.settings[MAX_LEVEL];
    case 0xa2: return kept.settings[MIN_LEVEL];
    case 0xa3: return kept.settings[POWER_ON_LEVEL];
    case 0xa4: return kept.settings[FAILURE_LEVEL];
    case 0xa5: return kept.settings[FADE_TIME] << 4 | kept.settings[FADE_RATE];
    case 0xc0: return kept.groups & 0xff;
    case 0xc1: return kept.groups >> 8;
    case 0xc2: case 0xc3: case 0xc4: return random_address >> 8 * (0xc4 - query) & 0xff;
    default: return DALI_RIG_NO_ANSWER;
  }
}

int gear_frame(unsigned bits, uint32_t frame) {
  uint8_t address = frame >> 8 & 0xff, data = frame & 0xff;
  bool is_in_group = address >> 5 == 4 && (kept.groups >> (address >> 1 & 15) & 1);

  /* No real gear does this. It shows that a longer frame arrives whole. */
  if (bits == 24) dtr = frame >> 16 & 0xff;
  if (bits != 16) return DALI_RIG_NO_ANSWER;
  if (address == 0xa3) dtr = data;
  if (address < 0xfe && address >> 1 != kept.address && !is_in_group) return DALI_RIG_NO_ANSWER;
  if (address & 1) {
    obey(data);
    return answer(data);
  }
  if (data != MASK) level = data;
  return DALI_RIG_NO_ANSWER;
}

void gear_bus(bool is_high) {
  is_bus_low = !is_high;
  bus_fell_us = dali_rig_microseconds();
}

void gear_lamp(bool is_connected) { is_lamp_out = !is_connected; }

/* Gear at address 1 has no sensor. */
double gear_light(void) { return kept.address == 1 ? DALI_RIG_NO_LIGHT_SENSOR : is_lamp_out ? 0 : level / 4.0; }
