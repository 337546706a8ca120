/* Decides whom a frame is for and whether it must come twice, and carries out the addressed commands. */
#ifndef COMMANDS_H
#define COMMANDS_H

void commands_handle_frame(void);
void commands_tick(void);

#endif
