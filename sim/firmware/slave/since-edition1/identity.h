/* The bytes of memory bank 0 that are the maker's to choose. */
#ifndef IDENTITY_H
#define IDENTITY_H

/* 2000000000046, from the range that GS1 keeps for use within a company. */
#define GTIN 0x01, 0xd1, 0xa9, 0x4a, 0x20, 0x2e
#define FIRMWARE_VERSION 1, 2
#define HARDWARE_VERSION 1, 0
#define SERIAL_NUMBER 0x00, 0x00, 0x0f, 0xa4
#define LONG_SERIAL_NUMBER 0x00, 0x00, 0x00, 0x00, SERIAL_NUMBER
#define UNUSED 0xff

#endif
