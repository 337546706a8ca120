/* Decides whom a frame is for and whether it must come twice, and carries out the addressed commands. */
#ifndef COMMANDS_H
#define COMMANDS_H

#include "board.h"
#include "edition.h"

/* The frame in hand. */
extern uint8_t address;
extern uint8_t data;
extern uint8_t dtr;

/* The first copy of a send-twice frame, and the time that is left for the second. */
extern uint8_t first_address;
extern uint8_t first_data;
extern uint8_t repeat_ticks_left;

void answer_if(bool yes);
void commands_handle_frame(uint16_t frame);
void commands_tick(void);

#endif
