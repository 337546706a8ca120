/* Joins a gear's protocol code, compiled for the host, to dali-rig's twin. dali_rig.c has main(). C99 or C++. */
#ifndef DALI_RIG_H
#define DALI_RIG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DALI_RIG_NO_ANSWER (-1)
#define DALI_RIG_NO_LIGHT_SENSOR (-1.0)

/* You write these. gear.c is a copy to fill in. */

void gear_power_on(void);
void gear_power_off(void);
/* Called for each millisecond of the twin's time. */
void gear_tick(void);
/* Returns the answer, or DALI_RIG_NO_ANSWER. Frames of other lengths than 16 bits come too. */
int gear_frame(unsigned bits, uint32_t frame);
/* The bus has just gone low and stays so for longer than in any frame, or it is back. */
void gear_bus(bool is_high);
void gear_lamp(bool is_connected);
/* Anything that is proportional to the light, such as the PWM duty, or DALI_RIG_NO_LIGHT_SENSOR. */
double gear_light(void);

/* You may call these. */

uint64_t dali_rig_microseconds(void);
/* The same for the same seed of the twin, and different for each slave. */
uint32_t dali_rig_random(void);
/* Memory that outlives a power cycle. What was never written reads FF. */
void dali_rig_read(size_t offset, void *bytes, size_t count);
void dali_rig_write(size_t offset, const void *bytes, size_t count);

#ifdef __cplusplus
}
#endif

#endif
