#include "link.h"

/* The lengths of a level, in ticks, that pass for one half bit and for two. */
#define SHORTEST_HALF 2
#define LONGEST_HALF 5
#define LONGEST_WHOLE 10
/* The start bit and 16 data bits, less the last half: when it is high, no edge ends it. */
#define HALVES_TO_LAST_MIDDLE 33
#define STOP_TICKS (4 * TICKS_PER_TE)
/* Seven half bits are the least allowed. Eight leave room for the clock's error. */
#define ANSWER_DELAY_TICKS (8 * TICKS_PER_TE)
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

void link_answer(uint8_t value) {
  mask_interrupts();
  if (state == IDLE) {
    ignore_start_bits();
    ticks = 0;
    state = PAUSING;
    start_ticks();
  }
  if (state == PAUSING) {
    answer = value;
    answer_waiting = true;
  }
  unmask_interrupts();
  serial_send(value);
}

void link_on_start_bit(void) ON_IRQ {
  ignore_start_bits();
  start_ticks();
  link_saw_start_bit = true;
  state = RECEIVING;
  ticks = halves = line = 0;
}

void link_on_tick(void) ON_TIMEBASE {
  acknowledge_tick();
  ticks++;
  if (state == RECEIVING) {
    if (bus_is_high() != line) {
      line ^= DALI_IN;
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
      ticks = 0;
    } else if (ticks == STOP_TICKS) {
      if (!line) state = DISCARDING;
      else if (halves >= HALVES_TO_LAST_MIDDLE) {
        frame = bits;
        link_has_frame = true;
        /* After a final 1 the stop bits began half a bit after the last edge. */
        ticks = (halves & 1) ? -TICKS_PER_TE : 0;
        state = PAUSING;
      } else go_idle();
    }
  } else if (state == PAUSING) {
    if (ticks == ANSWER_DELAY_TICKS) {
      if (answer_waiting) {
        answer_waiting = false;
        pull_bus_low();
        bits = 0x100 | answer;
        ticks = halves = 0;
        state = ANSWERING;
      } else go_idle();
    }
  } else if (state == ANSWERING) {
    if (ticks == TICKS_PER_TE) {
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
  } else if (bus_is_high() != line) {
    line ^= DALI_IN;
    ticks = 0;
  } else if (line && ticks == STOP_TICKS) go_idle();
}

void link_on_serial_byte(void) ON_SERIAL_RECEIVE {
  if (!(SCS1 & SERIAL_HAS_BYTE)) return;
  if (serial_has_address) {
    frame = (serial_address << 8) | SCDR;
    link_has_frame = true;
  } else serial_address = SCDR;
  serial_has_address = !serial_has_address;
}
