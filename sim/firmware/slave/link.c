#include "link.h"

#include "commands.h"

/* The lengths of a level, in ticks, that pass for one half bit and for two. */
#define SHORTEST_HALF 2
#define LONGEST_HALF 5
#define LONGEST_WHOLE 10
/* The start bit and 16 data bits, less the last half: when it is high, no edge ends it. */
#define HALVES_TO_LAST_MIDDLE 33
#define STOP_TICKS (4 * TICKS_PER_TE)
#define ANSWER_TICKS (ANSWER_TE * TICKS_PER_TE)
#define ANSWER_HALVES 18

enum { IDLE, RECEIVING, DISCARDING, PAUSING, ANSWERING };

volatile bool link_has_frame;
volatile bool link_saw_start_bit;

static volatile uint16_t frame;
static volatile uint8_t state;
static volatile bool answer_waiting;
static volatile uint8_t answer;
static uint8_t ticks;
static uint8_t halves;
static uint8_t line;
static uint16_t bits;
static bool serial_has_address;
static uint8_t serial_address;

#define go_idle() (state = IDLE, stop_ticks(), listen_for_start_bit())

void link_start(void) {
  start_serial();
  go_idle();
}

uint16_t link_take_frame(void) {
  uint16_t taken;
  mask_interrupts();
  taken = frame;
  link_has_frame = false;
  unmask_interrupts();
  return taken;
}

/* It goes onto the bus only if it is ready in time for a frame that came from there. */
void link_answer(uint8_t value) {
  answer = value;
  answer_waiting = true;
  serial_send(value);
}

#if TAKES_CLOSE_FRAMES
void link_end_pause(void) {
  if (state == PAUSING && !answer_waiting) go_idle();
}
#endif

void link_on_start_bit(void) ON_IRQ {
  ignore_start_bits();
  start_ticks();
  link_saw_start_bit = true;
  state = RECEIVING;
  halves = line = 0;
  /* The first tick comes after only half its period. */
  ticks = UINT8_MAX;
}

static void take_edge(void) {
  halves++;
  if (ticks > LONGEST_HALF) {
    /* A long level runs from the middle of one bit to the middle of the next. */
    if ((halves & 1) || ticks > LONGEST_WHOLE) state = DISCARDING;
    halves++;
  }
  if (ticks < SHORTEST_HALF || halves > HALVES_TO_LAST_MIDDLE + 1) state = DISCARDING;
  if (halves & 1) {
    bits <<= 1;
    if (line) bits |= 1;
  }
}

/* Only a high ends a frame, so all that follows a long low is dropped with it. */
static void take_long_level(void) {
  if (!line) state = DISCARDING;
  else if (state == RECEIVING && halves >= HALVES_TO_LAST_MIDDLE) {
    frame = bits;
    link_has_frame = true;
    answer_waiting = false;
    state = PAUSING;
  } else {
    edition_hear_bad_frame();
    go_idle();
  }
}

static void start_answer(void) {
  pull_bus_low();
  bits = 0x100 | answer;
  ticks = halves = 0;
  state = ANSWERING;
}

static void send_half(void) {
  ticks = 0;
  halves++;
  if (halves > ANSWER_HALVES) go_idle();
  else if (halves == ANSWER_HALVES) release_bus();
  else if (halves & 1) PTB ^= DALI_OUT;
  else {
    bits <<= 1;
    if (bits & 0x100) pull_bus_low();
    else release_bus();
  }
}

void link_on_tick(void) ON_TIMEBASE {
  acknowledge_tick();
  ticks++;
  if (state == ANSWERING) {
    if (ticks == TICKS_PER_TE) send_half();
  } else if (state == PAUSING) {
    if (ticks != ANSWER_TICKS) return;
    if (answer_waiting) start_answer();
    else go_idle();
  } else if (bus_is_high() != line) {
    line ^= DALI_IN;
    take_edge();
    ticks = 0;
  } else if (ticks == STOP_TICKS) take_long_level();
}

void link_on_serial_byte(void) ON_SERIAL_RECEIVE {
  if (!(SCS1 & SERIAL_HAS_BYTE)) return;
  if (serial_has_address) {
    frame = (serial_address << 8) | SCDR;
    link_has_frame = true;
  } else serial_address = SCDR;
  serial_has_address = !serial_has_address;
}
