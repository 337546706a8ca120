#include "bus.h"

#define BROADCAST 0xff
#define START_DEMO 0xff
#define GO_TO_SCENE 0x10
#define INITIALISE 0xa5
#define RANDOMISE 0xa7
#define DEMO_TICKS_PER_SCENE 28800

/* A forward slot, in half bits from the start bit. */
#define FIRST_STOP_HALF 34
#define LISTENING_HALF 40
#define LAST_HALF 59

/* A backward frame, in ticks from the middle of a bit. */
#define LONGEST_HALF 6
#define BIT_TICKS 8
#define LATEST_MIDDLE 10
#define DATA_BITS 8

volatile uint8_t frame_address;
volatile uint8_t frame_command;
volatile uint8_t answer;
volatile bool frame_changed;
volatile bool send_requested;
volatile bool answer_arrived;
volatile bool in_demo;

static volatile bool sending;
static volatile bool repeat_due;
static uint8_t ticks_to_next_half;
static uint8_t half;
static uint8_t bit_mask;
static uint8_t next_level;

static volatile bool receiving;
static uint8_t ticks_since_middle;
static uint8_t middles_seen;
static uint8_t line;

static uint16_t demo_ticks;
static uint8_t demo_scene;

static bool must_go_twice(void) {
  uint8_t address = frame_address;
  if (!(address & 1)) return false;
  if (address >= 0xa0 && address < 0xe0) return address == INITIALISE || address == RANDOMISE;
  return frame_command >= 0x20 && frame_command <= 0x80;
}

void bus_send(void) {
  if (frame_address == BROADCAST && frame_command == START_DEMO) {
    demo_ticks = demo_scene = 0;
    frame_command = GO_TO_SCENE;
    in_demo = frame_changed = true;
  }
  repeat_due = !repeat_due && must_go_twice();
  while (sending || receiving) {
  }
  ignore_start_bits();
  half = next_level = 0;
  bit_mask = 0x80;
  ticks_to_next_half = 1;
  sending = true;
  /* Without the acknowledge bit, so that a tick already due is kept. */
  TBCR = 0x26;
}

void bus_on_start_bit(void) ON_IRQ {
  ignore_start_bits();
  answer = ticks_since_middle = middles_seen = line = 0;
  receiving = true;
  TBCR = 0x26;
}

static inline void stop_receiving(void) {
  receiving = false;
  listen_for_start_bit();
}

static inline void sample_answer(void) {
  ticks_since_middle++;
  if (bus_is_high() != line) {
    line ^= DALI_IN;
    if (middles_seen > DATA_BITS) {
      /* Only the return to idle after a final 0 may come this late. */
      if (middles_seen > DATA_BITS + 1 || ticks_since_middle > LONGEST_HALF) stop_receiving();
    } else if (middles_seen == 0 || ticks_since_middle > LONGEST_HALF) {
      if (middles_seen != 0) answer = (answer << 1) | (line != 0);
      middles_seen++;
      ticks_since_middle = 0;
    }
  } else if (ticks_since_middle == LATEST_MIDDLE) stop_receiving();
  else if (ticks_since_middle == BIT_TICKS && (uint8_t)(middles_seen - 1) >= DATA_BITS) {
    if (middles_seen == DATA_BITS + 1 && line) {
      middles_seen++;
      ticks_since_middle = 0;
    } else {
      if (middles_seen > DATA_BITS + 1) answer_arrived = true;
      stop_receiving();
    }
  }
}

static inline void send_half(void) {
  if (next_level) release_bus();
  else pull_bus_low();
  if (half == LISTENING_HALF) listen_for_start_bit();
  if (half == LAST_HALF) {
    sending = false;
    if (repeat_due) send_requested = true;
  }
  half++;
  if (half < 2 || half >= FIRST_STOP_HALF) next_level = 1;
  else {
    next_level = (((half < 18 ? frame_address : frame_command) & bit_mask) != 0) == (half & 1);
    if (half & 1) bit_mask = (bit_mask >> 1) | (bit_mask << 7);
  }
}

static inline void continue_demo(void) {
  if (++demo_ticks != DEMO_TICKS_PER_SCENE) return;
  demo_ticks = 0;
  demo_scene = (demo_scene + 1) & 0x0f;
  frame_address = BROADCAST;
  frame_command = GO_TO_SCENE | demo_scene;
  frame_changed = send_requested = true;
}

void bus_on_tick(void) ON_TIMEBASE {
  acknowledge_tick();
  if (receiving) sample_answer();
  if (sending) {
    if (--ticks_to_next_half == 0) {
      ticks_to_next_half = TICKS_PER_TE;
      send_half();
    }
  } else if (!receiving && !in_demo && !send_requested) stop_ticks();
  if (in_demo) continue_demo();
}
