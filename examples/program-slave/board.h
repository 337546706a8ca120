/* Takes the place of the KX8's board.h, so that the bundled slave's protocol code compiles for the host. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

#define IN_FLASH_BUFFER extern

bool bus_is_high(void);
void storage_flush(void);

#endif
