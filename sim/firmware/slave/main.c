/* DALI control gear for the DRM004 slave board. The edition is that of the edition.h which it is built with. */
#include "commands.h"
#include "commissioning.h"
#include "lamp.h"
#include "level.h"
#include "link.h"
#include "settings.h"

#define LED 0x08

/* SDCC builds the vector table from the handlers that are declared beside main. */
void link_on_start_bit(void) ON_IRQ;
void link_on_tick(void) ON_TIMEBASE;
void link_on_serial_byte(void) ON_SERIAL_RECEIVE;
void lamp_on_period(void) ON_TIMER_OVERFLOW;

void main(void) {
  uint8_t periods_handled = 0;

  PTA = LED;
  DDRA = LED | LAMP_GATE;
  PTB = DALI_OUT | TXD;
  DDRB = DALI_OUT | TXD;
  start_clock();
  settings_load();
  commissioning_reset();
  level_start();
  edition_start();
  lamp_start();
  link_start();
  PTA &= ~LED;
  unmask_interrupts();

  for (;;) {
    feed_watchdog();
    if (link_has_frame) {
      commands_handle_frame(link_take_frame());
      link_end_pause();
    } else if (periods_handled != lamp_periods) {
      periods_handled++;
      commands_tick();
      commissioning_tick();
      level_tick();
      edition_tick();
    } else {
      /* WAIT unmasks and sleeps in one step, so an interrupt cannot slip in after the last look. */
      mask_interrupts();
      if (!link_has_frame && periods_handled == lamp_periods) __asm__("wait");
      unmask_interrupts();
    }
  }
}
