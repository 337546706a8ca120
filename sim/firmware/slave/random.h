/* Random numbers for RANDOMISE. */
#ifndef RANDOM_H
#define RANDOM_H

#include "board.h"

uint8_t random_byte(void);

#endif
