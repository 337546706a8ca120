/* The parameter page in flash, and its working copy at FLASH_BUFFER. */
#ifndef STORAGE_H
#define STORAGE_H

#include "board.h"

#define ERASED 0xff

void storage_load(void);
/* Writes the flash only when something has changed. */
void storage_save(void);

#endif
