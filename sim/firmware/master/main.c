/*
 * A master for the DRM004 board. A host must not be able to tell it from the manual's, so it keeps that one's hazards:
 * pairs with no framing, no buffer, and a wait for the bus that does not feed the watchdog.
 */
#include "bus.h"
#include "display.h"

#define ADDRESS_CLOCKWISE 0x02
#define COMMAND_CLOCKWISE 0x10
#define CAPTURE_FALLING_EDGES 0x48

static bool next_byte_is_command;

/* SDCC builds the vector table from the handlers that are declared beside main. */
void bus_on_start_bit(void) ON_IRQ;
void bus_on_tick(void) ON_TIMEBASE;

void on_serial_byte(void) ON_SERIAL_RECEIVE {
  if (!(SCS1 & SERIAL_HAS_BYTE)) return;
  if (next_byte_is_command) {
    frame_command = SCDR;
    frame_changed = send_requested = true;
    in_demo = false;
  } else frame_address = SCDR;
  next_byte_is_command = !next_byte_is_command;
}

void on_button(void) ON_KEYBOARD {
  send_requested = true;
  in_demo = false;
}

void on_address_knob(void) ON_TIMER_CHANNEL_0 {
  TSC0 &= ~TIMER_FLAG;
  frame_address += (PTA & ADDRESS_CLOCKWISE) ? 1 : -1;
  frame_changed = true;
}

void on_command_knob(void) ON_TIMER_CHANNEL_1 {
  TSC1 &= ~TIMER_FLAG;
  frame_command += (PTA & COMMAND_CLOCKWISE) ? 1 : -1;
  frame_changed = true;
}

static void start_controls(void) {
  KBIER = 0x01;
  KBSCR = 0x04;
  TSC = 0;
  TSC0 = CAPTURE_FALLING_EDGES;
  TSC1 = CAPTURE_FALLING_EDGES;
}

void main(void) {
  PTAPUE = 0x1f;
  PTB = DALI_OUT | TXD | DISPLAY_CLOCK;
  DDRB = DALI_OUT | TXD | DISPLAY_CLOCK | DISPLAY_LOAD | DISPLAY_DATA;
  start_clock();
  display_frame(0, 0);
  start_controls();
  start_serial();
  listen_for_start_bit();
  unmask_interrupts();

  for (;;) {
    feed_watchdog();
    if (frame_changed) {
      frame_changed = false;
      display_frame(frame_address, frame_command);
    }
    if (send_requested) {
      send_requested = false;
      bus_send();
    }
    if (answer_arrived) {
      answer_arrived = false;
      display_answer(answer);
      serial_send(answer);
    }
  }
}
