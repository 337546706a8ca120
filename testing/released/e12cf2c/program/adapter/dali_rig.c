/* The gear's side of dali-rig's line protocol. Standard output is the rig's: log to standard error. */
#include "dali_rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TICK_US 1000
#define ERASED 0xff

static uint64_t now_us;
static uint32_t random_state = 1;
static FILE *storage;

uint64_t dali_rig_microseconds(void) { return now_us; }

uint32_t dali_rig_random(void) {
  random_state ^= random_state << 13;
  random_state ^= random_state >> 17;
  random_state ^= random_state << 5;
  return random_state;
}

void dali_rig_read(size_t offset, void *bytes, size_t count) {
  size_t stored = fseek(storage, (long)offset, SEEK_SET) == 0 ? fread(bytes, 1, count, storage) : 0;
  memset((char *)bytes + stored, ERASED, count - stored);
}

void dali_rig_write(size_t offset, const void *bytes, size_t count) {
  fseek(storage, 0, SEEK_END);
  for (long size = ftell(storage); size < (long)offset; size++) fputc(ERASED, storage);
  fseek(storage, (long)offset, SEEK_SET);
  if (fwrite(bytes, 1, count, storage) == count && fflush(storage) == 0) return;
  perror("DALI_RIG_STORAGE");
  exit(EXIT_FAILURE);
}

static void open_storage(void) {
  const char *path = getenv("DALI_RIG_STORAGE");
  storage = path ? fopen(path, "r+b") : tmpfile();
  if (!storage && path) storage = fopen(path, "w+b");
  if (storage) return;
  perror("DALI_RIG_STORAGE");
  exit(EXIT_FAILURE);
}

static void run_until(uint64_t time_us) {
  for (uint64_t tick_us = (now_us / TICK_US + 1) * TICK_US; tick_us <= time_us; tick_us += TICK_US) {
    now_us = tick_us;
    gear_tick();
  }
  if (time_us > now_us) now_us = time_us;
}

static void reply_to(const char *request, unsigned number, unsigned long frame) {
  int answer = strcmp(request, "frame") == 0 ? gear_frame(number, (uint32_t)frame) : DALI_RIG_NO_ANSWER;
  double light = strcmp(request, "light") == 0 ? gear_light() : DALI_RIG_NO_LIGHT_SENSOR;
  if (strcmp(request, "bus") == 0) gear_bus(number != 0);
  if (strcmp(request, "lamp") == 0) gear_lamp(number != 0);

  if (answer >= 0) printf("%02X\n", (unsigned)answer);
  else if (light >= 0) printf("%g\n", light);
  else puts("-");
  fflush(stdout);
}

int main(void) {
  const char *seed = getenv("DALI_RIG_SEED");
  char line[256];

  if (seed && strtoul(seed, NULL, 10) != 0) random_state = (uint32_t)strtoul(seed, NULL, 10);
  open_storage();
  gear_power_on();
  while (fgets(line, sizeof line, stdin)) {
    unsigned long long time_us = 0;
    char request[16] = "";
    unsigned number = 0;
    unsigned long frame = 0;
    sscanf(line, "%llu %15s %u %lx", &time_us, request, &number, &frame);
    run_until(time_us);
    reply_to(request, number, frame);
  }
  gear_power_off();
  return fclose(storage) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
