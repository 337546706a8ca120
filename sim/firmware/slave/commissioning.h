/* The initialisation state and the special commands that work inside it. */
#ifndef COMMISSIONING_H
#define COMMISSIONING_H

#include "board.h"

#define TERMINATE 0xa1
#define DATA_TRANSFER_REGISTER 0xa3
#define INITIALISE 0xa5
#define RANDOMISE 0xa7

/* Of the initialisation state. */
extern uint16_t seconds_left;

void commissioning_reset(void);
void commissioning_tick(void);
void commissioning_execute(uint8_t command, uint8_t data);

#endif
