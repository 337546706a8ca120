/* What an LED driver says of its hardware, which is the maker's to choose. */
#ifndef RATINGS_H
#define RATINGS_H

#define GEAR_TYPE 0x05 /* its own supply, from AC */
#define MODES 0x01     /* PWM */
#define FEATURES (HAS_PHYSICAL_SELECTION ? 0x92 : 0x12) /* open circuit, current protector */
#define MIN_FAST_FADE_TIME 4

#endif
