/* The KX8 has no room for a device type or for memory bank 1. led-driver/ has both. */
#ifndef DEVICE_H
#define DEVICE_H

#define DEVICE_TYPE PLAIN_DEVICE_TYPE
#define LIGHT_SOURCE_TYPE 3 /* low-voltage halogen */
#define LAST_BANK 0
#define DEVICE_SETTINGS
#define DEVICE_MEMORY

#define device_take_frame()
#define device_must_come_twice() false
#define device_fades(wanted) false
#define bank1_byte(location) 0
#define bank1_write() false
#define bank1_reset()

#endif
