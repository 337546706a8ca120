/* The four-digit LCD behind its HC0438A shift register. */
#ifndef DISPLAY_H
#define DISPLAY_H

#include "board.h"

#define DISPLAY_CLOCK 0x01
#define DISPLAY_LOAD 0x02
#define DISPLAY_DATA 0x04

void display_frame(uint8_t address, uint8_t command);
void display_answer(uint8_t value);

#endif
