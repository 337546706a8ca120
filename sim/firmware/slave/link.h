/* Frames in and answers out, over the DALI bus and the serial port alike. */
#ifndef LINK_H
#define LINK_H

#include "board.h"
#include "edition.h"

#define YES 0xff

extern volatile bool link_has_frame;
/* Set on every falling edge that starts a frame. Whoever watches for a dead bus clears it. */
extern volatile bool link_saw_start_bit;

void link_start(void);
uint16_t link_take_frame(void);
void link_answer(uint8_t value);

#if TAKES_CLOSE_FRAMES
/* Listens again at once if the last frame has been dealt with and gets no answer. */
void link_end_pause(void);
#else
#define link_end_pause()
#endif

#endif
