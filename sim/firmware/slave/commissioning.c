#include "commissioning.h"

#include "lamp.h"
#include "link.h"
#include "random.h"
#include "settings.h"
#include "storage.h"

#define COMPARE 0xa9
#define WITHDRAW 0xab
#define SEARCH_ADDRESS_HIGH 0xb1
#define SEARCH_ADDRESS_MIDDLE 0xb3
#define SEARCH_ADDRESS_LOW 0xb5
#define PROGRAM_SHORT_ADDRESS 0xb7
#define VERIFY_SHORT_ADDRESS 0xb9
#define QUERY_SHORT_ADDRESS 0xbb
#define PHYSICAL_SELECTION 0xbd

#define ALL_GEAR 0x00
#define INITIALISATION_SECONDS 900

uint16_t seconds_left;
static uint8_t ticks_this_second;
static bool withdrawn;
static bool selecting_physically;
static uint8_t search_address[3];

void commissioning_reset(void) { search_address[0] = search_address[1] = search_address[2] = 0xff; }

void commissioning_tick(void) {
  if (++ticks_this_second < TICKS_PER_SECOND) return;
  ticks_this_second = 0;
  if (seconds_left) seconds_left--;
}

/* Below zero when the random address is the lower. */
static int8_t compare_with_search(void) {
  for (uint8_t index = 0; index < 3; index++) {
    if (settings.random_address[index] < search_address[index]) return -1;
    if (settings.random_address[index] > search_address[index]) return 1;
  }
  return 0;
}

static bool is_selected(void) { return selecting_physically ? lamp_failed : compare_with_search() == 0; }

static void initialise(uint8_t who) {
  if (who != ALL_GEAR && who != settings_encoded_address()) return;
  if (!seconds_left) withdrawn = selecting_physically = false;
  seconds_left = INITIALISATION_SECONDS;
}

void commissioning_execute(uint8_t command, uint8_t data) {
  if (command == INITIALISE) initialise(data);
  if (!seconds_left) return;
  switch (command) {
  case TERMINATE:
    seconds_left = 0;
    break;
  case RANDOMISE:
    for (uint8_t index = 0; index < 3; index++) settings.random_address[index] = random_byte();
    storage_save();
    break;
  case COMPARE:
    if (!withdrawn && !selecting_physically && compare_with_search() <= 0) link_answer(YES);
    break;
  case WITHDRAW:
    if (compare_with_search() == 0) withdrawn = true;
    break;
  case SEARCH_ADDRESS_HIGH:
    search_address[0] = data;
    break;
  case SEARCH_ADDRESS_MIDDLE:
    search_address[1] = data;
    break;
  case SEARCH_ADDRESS_LOW:
    search_address[2] = data;
    break;
  case PROGRAM_SHORT_ADDRESS:
    if (is_selected()) settings_set_short_address(data);
    storage_save();
    break;
  case VERIFY_SHORT_ADDRESS:
    if (data != NO_ADDRESS && data == settings_encoded_address()) link_answer(YES);
    break;
  case QUERY_SHORT_ADDRESS:
    if (is_selected()) link_answer(settings_encoded_address());
    break;
  case PHYSICAL_SELECTION:
    selecting_physically = !selecting_physically;
    break;
  }
}
