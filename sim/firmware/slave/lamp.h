/* The lamp's PWM and current sense. The PWM period is also the firmware's 10 ms clock. */
#ifndef LAMP_H
#define LAMP_H

#include "board.h"

#define LAMP_GATE 0x04
#define TICKS_PER_SECOND 100

extern volatile uint8_t lamp_periods;
/* As of when the lamp was last lit: no current can be measured while it is off. */
extern volatile bool lamp_failed;

void lamp_start(void);
void lamp_show(uint8_t level);

#endif
