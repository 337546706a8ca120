/* Forward frames, their repeats, backward frames and the demo sequence. */
#ifndef BUS_H
#define BUS_H

#include "board.h"

/* The transmitter reads these as it goes, so a change in mid-frame changes the frame. */
extern volatile uint8_t frame_address;
extern volatile uint8_t frame_command;
extern volatile uint8_t answer;

extern volatile bool frame_changed;
extern volatile bool send_requested;
extern volatile bool answer_arrived;
extern volatile bool in_demo;

void bus_send(void);

#endif
