#include "random.h"

static uint32_t entropy;

/* Each unit's own oscillator decides what its timer reads when a frame arrives. That feeds a shift register. */
static uint8_t draw(void) {
  entropy ^= (uint16_t)TCNTH << 8;
  entropy ^= TCNTL;
  for (uint8_t turn = 0; turn < 19; turn++) entropy = (entropy & 1) ? (entropy >> 1) ^ 0xd0000001 : entropy >> 1;
  return (entropy >> 16) ^ entropy;
}

/* Never FF, so that no random address is the FFFFFF of RESET. */
uint8_t random_byte(void) {
  uint8_t byte = draw();
  return byte == 0xff ? 0 : byte;
}
