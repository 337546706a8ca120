#include "display.h"

enum { A = 0x01, B = 0x02, C = 0x04, D = 0x08, E = 0x10, F = 0x20, G = 0x40 };
enum { COLON = 4 };

static const uint8_t FONT[16] = {
    A | B | C | D | E | F, B | C, A | B | D | E | G, A | B | C | D | G,
    B | C | F | G, A | C | D | F | G, A | C | D | E | F | G, A | B | C,
    A | B | C | D | E | F | G, A | B | C | F | G, A | B | C | E | F | G, C | D | E | F | G,
    A | D | E | F, B | C | D | E | G, A | D | E | F | G, A | E | F | G,
};

/* The digit and the segment that each output of the driver lights, in the order of shifting. */
static const uint8_t DIGIT_OF_OUTPUT[32] = {
    3, 3, 3, 3, 0, 2, 2, 2, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, COLON, 2, 2, 2, 2, 3, 3, 3,
};
static const uint8_t SEGMENT_OF_OUTPUT[32] = {
    B, C, D, E, 0, C, D, E, 0, C, D, E, 0, C, D, E, F, G, A, B, G, F, A, B, A, G, F, A, B, G, F, A,
};

static uint8_t lit[5];

static void shift_out(void) {
  PTB |= DISPLAY_LOAD;
  for (uint8_t output = 0; output < 32; output++) {
    if (lit[DIGIT_OF_OUTPUT[output]] & SEGMENT_OF_OUTPUT[output]) PTB |= DISPLAY_DATA;
    else PTB &= ~DISPLAY_DATA;
    PTB &= ~DISPLAY_CLOCK;
    PTB |= DISPLAY_CLOCK;
  }
}

void display_frame(uint8_t address, uint8_t command) {
  lit[0] = FONT[address >> 4];
  lit[1] = FONT[address & 0x0f];
  lit[2] = FONT[command >> 4];
  lit[3] = FONT[command & 0x0f];
  lit[COLON] = A;
  shift_out();
}

void display_answer(uint8_t value) {
  lit[0] = lit[COLON] = 0;
  lit[1] = FONT[0x0a];
  lit[2] = FONT[value >> 4];
  lit[3] = FONT[value & 0x0f];
  shift_out();
}
