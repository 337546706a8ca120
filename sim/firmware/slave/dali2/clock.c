/* A finer clock than the ticks, from the timer that makes them. */
#include "edition.h"
#include "lamp.h"

/* A period of the timer is 192 counts of its high byte. */
#define COUNTS_PER_MILLISECOND 19

uint8_t milliseconds(void) {
  uint8_t periods, count, now;
  do {
    periods = lamp_periods;
    count = TCNTH;
    (void)TCNTL; /* it is latched until read */
  } while (periods != lamp_periods);
  for (now = periods * 10; count >= COUNTS_PER_MILLISECOND; count -= COUNTS_PER_MILLISECOND) now++;
  return now;
}
