/* The arc power level: limits, fades, and the levels at power-on and on a bus failure. */
#ifndef LEVEL_H
#define LEVEL_H

#include "board.h"

extern uint8_t level;
extern bool limit_error;
extern bool power_failure;

void level_start(void);
void level_tick(void);
bool level_is_fading(void);

/* These three are level commands. MASK only stops a fade. */
void level_jump_to(uint8_t wanted);
void level_fade_to(uint8_t wanted);
/* Dims for 200 ms at the fade rate. */
void level_dim_towards(uint8_t limit);

/* Brings the level and any fade inside limits that have changed. */
void level_apply_limits(void);

#endif
