/* What edition 1 added and DALI-2 kept. Each feature sees a frame before the commands of edition 0 do. */
#ifndef LATER_H
#define LATER_H

#include "board.h"
#include "device.h"

#define ENABLE_DAPC_SEQUENCE 0x09
#define ENABLE_WRITE_MEMORY 0x81
#define QUERY_DTR1 0x9c
#define QUERY_DTR2 0x9d
#define READ_MEMORY_LOCATION 0xc5

#define SET_DTR1 0xc3
#define SET_DTR2 0xc5
#define WRITE_MEMORY_LOCATION 0xc7

/* The frame in hand. In any other kind of frame, each holds a code that no edition uses. */
extern uint8_t command;
extern uint8_t special;
#define is_direct_level() (!(address & 1))

extern uint8_t dtr1;
extern uint8_t dtr2;

/* It sets `command` and `special`, so it comes first. */
void registers_take_frame(void);

void sequence_take_frame(void);
void sequence_tick(void);
bool sequence_fades(uint8_t wanted);

void last_level_tick(void);
uint8_t last_level_at_power_on(void);

void memory_take_frame(void);

#endif
