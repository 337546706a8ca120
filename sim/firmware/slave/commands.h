/* Decides whom a frame is for and whether it must come twice, and carries out the addressed commands. */
#ifndef COMMANDS_H
#define COMMANDS_H

#include "board.h"

void commands_handle_frame(uint16_t frame);
void commands_tick(void);

#endif
