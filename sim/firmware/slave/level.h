/* The arc power level: limits, fades, and the levels at power-on and on a bus failure. */
#ifndef LEVEL_H
#define LEVEL_H

#include "board.h"
#include "edition.h"

/* A fade rate is in steps for this many ticks. */
#define RATE_SCALE 1000

/* A fade takes `steps` steps in every `ticks` ticks, towards `target`, until its time is up. */
typedef struct {
  FadeTicks ticks_left;
  uint16_t steps;
  FadeTicks ticks;
  FadeTicks progress;
  uint8_t target;
  bool ends_off;
} Fade;

extern uint8_t level;
extern bool limit_error;
extern bool power_failure;
extern uint8_t power_on_ticks_left;
extern Fade fade;

void level_start(void);
void level_tick(void);
bool level_is_fading(void);

/* These four are level commands. MASK only stops a fade. */
void level_jump_to(uint8_t wanted);
void level_fade_to(uint8_t wanted);
void level_fade_over(uint8_t wanted, FadeTicks ticks);
/* Dims for 200 ms at the fade rate. */
void level_dim_towards(uint8_t limit);

/* Brings the level and any fade inside limits that have changed. */
void level_apply_limits(void);

#endif
