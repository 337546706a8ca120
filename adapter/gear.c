/* Copy this file, and put calls to your own code in place of its comments. */
#include "dali_rig.h"

void gear_power_on(void) { /* What your main() does before its loop. Read your settings with dali_rig_read(). */ }

void gear_power_off(void) { /* What your brown-out handler saves, if you have one. */ }

void gear_tick(void) { /* Your 1 ms timer, and one turn of your main loop. */ }

int gear_frame(unsigned bits, uint32_t frame) {
  /* What your receiver does with a whole frame. Return what your code then hands to its transmitter. */
  (void)bits, (void)frame;
  return DALI_RIG_NO_ANSWER;
}

void gear_bus(bool is_high) { /* The level of your receive pin. */ (void)is_high; }

void gear_lamp(bool is_connected) { /* What your lamp failure input sees. */ (void)is_connected; }

double gear_light(void) { return DALI_RIG_NO_LIGHT_SENSOR; }
