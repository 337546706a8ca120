#include "lamp.h"

/* Written by the build: PWM_PERIOD, and the pulse width of each level on the dimming curve. */
#include "curve.h"

#define BUFFERED_PWM 0x28
#define TOGGLE_ON_OVERFLOW 0x02
#define FULL_DUTY 0x01
#define SHUNT_CHANNEL 3
/* Bus cycles from starting a conversion until the converter has its sample. */
#define SAMPLING_CYCLES 32
#define DARK_READINGS_TO_FAIL 3

volatile uint8_t lamp_periods;
volatile bool lamp_failed;

static volatile uint8_t wanted_level;
static uint8_t loaded_level;
static bool channel_1_is_free;
static uint16_t pulse;
static bool reading_is_valid;
static uint8_t dark_readings;

void lamp_start(void) {
  ADCLK = 0x50; /* the bus clock over 4 */
  TSC = 0x30;
  TMODH = (PWM_PERIOD - 1) >> 8;
  TMODL = (PWM_PERIOD - 1) & 0xff;
  TCH0H = 0;
  TCH0L = 1;
  channel_1_is_free = true;
  TSC0 = 0x30; /* the output starts low */
  TSC0 = BUFFERED_PWM | 0x10;
  TSC = 0x40;
}

void lamp_show(uint8_t level) { wanted_level = level; }

/* Buffered PWM allows one write a period, to the register that is not in use, so all writes are made here. */
void lamp_on_period(void) ON_TIMER_OVERFLOW {
  uint8_t current = ADR;
  uint16_t count;
  ADSCR = SHUNT_CHANNEL;
  count = TCNTH << 8;
  count |= TCNTL;
  TSC &= ~TIMER_FLAG;
  lamp_periods++;

  if (reading_is_valid) {
    if (current) dark_readings = 0;
    else if (dark_readings < DARK_READINGS_TO_FAIL) dark_readings++;
    lamp_failed = dark_readings == DARK_READINGS_TO_FAIL;
  }
  reading_is_valid = count + SAMPLING_CYCLES < pulse;

  if (wanted_level == loaded_level) return;
  loaded_level = wanted_level;
  pulse = PULSE_WIDTH[loaded_level];
  if (loaded_level == 0) TSC0 = BUFFERED_PWM;
  else if (loaded_level == 254) TSC0 = BUFFERED_PWM | TOGGLE_ON_OVERFLOW | FULL_DUTY;
  else {
    if (channel_1_is_free) {
      TCH1H = pulse >> 8;
      TCH1L = pulse;
    } else {
      TCH0H = pulse >> 8;
      TCH0L = pulse;
    }
    channel_1_is_free = !channel_1_is_free;
    TSC0 = BUFFERED_PWM | TOGGLE_ON_OVERFLOW;
  }
}
