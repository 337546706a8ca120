#include "storage.h"

#include "settings.h"

#define PAGE 0xfd80
#define STORED_BYTES sizeof(Settings)
_Static_assert(STORED_BYTES <= 30, "the variables begin 30 bytes after FLASH_BUFFER");
#define stored ((const uint8_t *)PAGE)
#define working ((uint8_t *)FLASH_BUFFER)

void storage_load(void) {
  for (uint8_t offset = 0; offset < STORED_BYTES; offset++) working[offset] = stored[offset];
}

void storage_save(void) {
  for (uint8_t offset = 0; offset < STORED_BYTES; offset++) {
    if (working[offset] != stored[offset]) {
      mask_interrupts();
      flash_erase_page(PAGE);
      flash_program(PAGE, STORED_BYTES);
      unmask_interrupts();
      return;
    }
  }
}
