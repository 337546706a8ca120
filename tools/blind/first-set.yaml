- name: dim-inherits-ends-off
  build: edition0
  breaks: UP or DOWN given during a fade to off switches the lamp off when its 200 ms end.
  edits:
    - file: level.c
      from: '  fade.ends_off = false;

        '
      to: '  if (!level_is_fading()) fade.ends_off = false;

        '
- name: bus-failure-only-once
  build: edition0
  breaks: After one bus failure, later ones no longer bring the system failure level until the next power cycle.
  edits:
    - file: level.c
      from: '    bus_low_ticks = 0;'
      to: '    if (bus_low_ticks < BUS_FAILURE_TICKS) bus_low_ticks = 0;'
- name: power-on-level-unclamped
  build: edition0
  breaks: A power-on level outside MIN..MAX is used unclamped at power-on.
  edits:
    - file: level.c
      from: show(within_limits(edition_power_on_level()))
      to: show(edition_power_on_level())
- name: reset-misses-last-byte
  build: edition0
  breaks: RESET leaves scene 15 as it was.
  edits:
    - file: settings.c
      from: "void settings_reset(void) {\n  for (uint8_t offset = 0; offset < RESET_BYTES;"
      to: "void settings_reset(void) {\n  for (uint8_t offset = 0; offset < RESET_BYTES - 1;"
- name: leave-group-toggles
  build: edition0
  breaks: REMOVE FROM GROUP for a group that the gear is not in makes it join that group.
  edits:
    - file: commands.c
      from: '&= ~group_bit(index)'
      to: ^= group_bit(index)
- name: programmed-delete-not-saved
  build: edition0
  breaks: A short address deleted with PROGRAM SHORT ADDRESS FF comes back after a power cycle.
  edits:
    - file: commissioning.c
      from: "settings_set_short_address(data);\n    storage_save();"
      to: "settings_set_short_address(data);\n    if (settings.short_address != NO_ADDRESS) storage_save();"
- name: initialise-does-not-retrigger
  build: edition0
  breaks: A second INITIALISE inside the initialisation state does not restart the 15 minutes.
  edits:
    - file: commissioning.c
      from: '  if (!seconds_left) withdrawn = selecting_physically = false;'
      to: "  if (seconds_left) return;\n  withdrawn = selecting_physically = false;"
- name: withdraw-falls-through
  build: edition0
  breaks: WITHDRAW also overwrites the high byte of the search address with 00, so the withdrawn gear is no longer selected for PROGRAM or QUERY SHORT ADDRESS.
  edits:
    - file: commissioning.c
      from: "withdrawn = true;\n    break;"
      to: withdrawn = true;
- name: pair-ignores-address-byte
  build: edition0
  breaks: Two frames with the same configuration opcode but different address bytes that both reach the gear count as a send-twice pair.
  edits:
    - file: commands.c
      from: return address == first_address && data == first_data;
      to: return data == first_data;
- name: foreign-level-cancels-pair
  build: edition0
  breaks: A direct level for other gear between the two copies of a configuration command cancels the pair.
  edits:
    - file: commands.c
      from: '  edition_hear_frame();'
      to: "  edition_hear_frame();\n  if (!(address & 1) && !is_for_this_gear()) repeat_ticks_left = 0;"
- name: fade-time-13-transposed
  build: edition0
  breaks: Fade time 13 takes about 25 s instead of 45 s.
  edits:
    - file: level.c
      from: '4525'
      to: '2545'
- name: fade-from-off-starts-at-phm
  build: edition0
  breaks: With MIN raised, a fade from off starts at the physical minimum, below MIN.
  edits:
    - file: level.c
      from: if (level == 0) show(settings.min_level);
      to: if (level == 0) show(PHYSICAL_MIN_LEVEL);
- name: dtr-takes-fade-target
  build: edition0
  breaks: STORE ACTUAL LEVEL IN DTR during a fade stores the target of the fade instead of the actual level.
  edits:
    - file: commands.c
      from: dtr = level;
      to: 'dtr = level_is_fading() ? fade.target : level;'
- name: power-on-timer-wraps
  build: edition0
  breaks: The power-on timer keeps counting and wraps, so about 11 minutes after the last level command the lamp jumps to the power-on level by itself.
  edits:
    - file: level.c
      from: uint8_t power_on_ticks_left;
      to: uint16_t power_on_ticks_left;
    - file: level.h
      from: extern uint8_t power_on_ticks_left;
      to: extern uint16_t power_on_ticks_left;
    - file: level.c
      from: power_on_ticks_left && --power_on_ticks_left == 0
      to: --power_on_ticks_left == 0
- name: fade-to-off-keeps-limit-error
  build: edition0
  breaks: A level of 0 with a fade time leaves an earlier limit error set.
  edits:
    - file: level.c
      from: "  fade.target = accept(wanted);\n  if (fade.ends_off) fade.target = settings.min_level;"
      to: '  fade.target = fade.ends_off ? settings.min_level : accept(wanted);'
- name: same-level-leaves-fade-running
  build: edition0
  breaks: A direct level or scene equal to the present level, given during a fade, is dropped and the old fade runs on.
  edits:
    - file: level.c
      from: '  if (wanted == MASK || wanted == level) {'
      to: "  if (wanted == level) return;\n  if (wanted == MASK) {"
- name: step-down-and-off-ignores-min
  build: edition0
  breaks: With MIN above the physical minimum, STEP DOWN AND OFF at MIN leaves the lamp on.
  edits:
    - file: commands.c
      from: 'level > settings.min_level ? level - 1 : 0'
      to: 'level > PHYSICAL_MIN_LEVEL ? level - 1 : 0'
- name: scene-zero-taken-as-empty
  build: edition0
  breaks: A scene that holds level 0 does nothing instead of switching the lamp off.
  edits:
    - file: commands.c
      from: if (scene != MASK)
      to: if (scene && scene != MASK)
- name: group-15-address-excluded
  build: edition0
  breaks: Commands to group 15 are ignored, although direct levels to it work.
  edits:
    - file: commands.c
      from: if (address < 0xa0)
      to: if (address < 0x9f)
- name: failure-mask-stops-fade
  build: edition0
  breaks: A bus failure with a system failure level of MASK stops a running fade instead of changing nothing.
  edits:
    - file: level.c
      from: if (settings.system_failure_level != MASK) level_jump_to
      to: level_jump_to
- name: fade-time-store-rescales-fade
  build: edition0
  breaks: Storing a fade time during a fade changes the speed and end of the running fade.
  edits:
    - file: level.c
      from: '  for (fade.progress += fade.steps;'
      to: "  if (fade.ticks != RATE_SCALE && settings.fade_time) fade.ticks = FADE_TICKS[settings.fade_time];\n  for (fade.progress += fade.steps;"
- name: reset-ends-initialisation
  build: edition0
  breaks: RESET ends the initialisation state.
  edits:
    - file: commissioning.c
      from: search_address[2] = 0xff; }
      to: search_address[2] = 0xff; seconds_left = 0; }
- name: repeated-dim-loses-progress
  build: edition0
  breaks: UP or DOWN repeated quickly at the slowest fade rates does not move the level at the fade rate.
  edits:
    - file: level.c
      from: if (!level_is_fading() || fade.ticks != RATE_SCALE) fade.progress
      to: fade.progress
- name: dapc-mask-clears-limit-error
  build: edition0
  breaks: A direct level of MASK clears the limit error.
  edits:
    - file: level.c
      from: '  if (wanted != MASK) show(accept(wanted));'
      to: "  limit_error = false;\n  if (wanted != MASK) show(accept(wanted));"
- name: reset-state-skips-random-address
  build: edition1
  breaks: QUERY RESET STATE still answers YES after RANDOMISE changed the random address.
  edits:
    - file: settings.c
      from: if (!survives_reset(offset) && working
      to: if ((offset < offsetof(Settings, short_address) || offset >= offsetof(Settings, groups)) && working
- name: fade-overruns-new-max
  build: edition1
  breaks: A fade that is running when MAX is lowered carries on above the new MAX.
  edits:
    - file: level.c
      from: '  fade.target = within_limits(fade.target);

        '
      to: ''
- name: system-failure-leaves-fade
  build: edition1
  breaks: A system failure during a fade sets the failure level, but the fade then carries on from there.
  edits:
    - file: level.c
      from: level_jump_to(settings.system_failure_level)
      to: show(accept(settings.system_failure_level))
- name: fade-rate-clamp-signed
  build: edition1
  breaks: STORE FADE RATE with a DTR of 80 or more stores 1 instead of 15.
  edits:
    - file: commands.c
      from: settings.fade_rate = clamp(1, 15);
      to: 'settings.fade_rate = (int8_t)dtr < 1 ? 1 : clamp(1, 15);'
- name: clamped-min-overwrites-dtr
  build: edition1
  breaks: STORE MIN LEVEL with a value that must be clamped leaves the clamped value in the DTR.
  edits:
    - file: commands.c
      from: settings.min_level = clamp(
      to: settings.min_level = dtr = clamp(
- name: last-level-off-not-recorded
  build: edition1
  breaks: With a power-on level of MASK, a lamp that was off comes back at its last lit level.
  edits:
    - file: last_level.c
      from: '|| power_on_ticks_left) return;'
      to: '|| power_on_ticks_left || !level) return;'
- name: sequence-survives-off
  build: edition1
  breaks: OFF does not end a DAPC sequence, so levels that follow closely still ignore the fade time.
  edits:
    - file: sequence.c
      from: else if (command < RESET)
      to: else if (command && command < RESET)
- name: sequence-gap-not-renewed
  build: edition1
  breaks: A DAPC sequence ends 200 ms after it was enabled even while levels keep coming.
  edits:
    - file: sequence.c
      from: ' || (ticks_left && is_direct_level())'
      to: ''
- name: checksum-uses-stored-lock
  build: edition1
  breaks: The checksum of bank 1 is wrong while the lock byte is not FF.
  edits:
    - file: memory1.c
      from: checksum -= stored(location);
      to: 'checksum -= dtr1 ? settings.bank1[location] : BANK_0[location];'
    - file: memory1.c
      from: '#include "link.h"'
      to: '#include "link.h"

        #include "settings.h"'
- name: dtr2-read-past-end
  build: edition1
  breaks: Reading the last location of a bank overwrites DTR2 although there is no next byte.
  edits:
    - file: memory1.c
      from: if (location_exists()) dtr2
      to: dtr2
- name: locked-write-moves-dtr
  build: edition1
  breaks: A refused write to a locked location still counts the DTR up.
  edits:
    - file: memory1.c
      from: "bank1_write()) {\n    link_answer(data);"
      to: "dtr1 <= LAST_BANK) {\n    if (bank1_write()) link_answer(data);"
- name: write-enable-survives-dapc
  build: edition1
  breaks: A direct level to the gear does not end write enable.
  edits:
    - file: memory1.c
      from: '  if (special != WRITE_MEMORY_LOCATION) is_write'
      to: "  if (is_direct_level()) return;\n  if (special != WRITE_MEMORY_LOCATION) is_write"
- name: unlock-compares-masked
  build: edition1
  breaks: Any lock byte that has the bits of 55 set, FF excepted, unlocks bank 1.
  edits:
    - file: bank1.c
      from: else if (lock == UNLOCKED)
      to: else if (lock != LOCKED && (lock & UNLOCKED) == UNLOCKED)
- name: fast-fade-beats-fade-time
  build: edition1
  breaks: A fast fade time that is not 0 is used even when the fade time is not 0.
  edits:
    - file: led.c
      from: if (settings.fade_time || !settings.fast_fade_time)
      to: if (!settings.fast_fade_time)
- name: device-type-survives-special
  build: edition1
  breaks: ENABLE DEVICE TYPE 6 stays in force after ENABLE DEVICE TYPE for a type that the gear lacks.
  edits:
    - file: led.c
      from: '  is_enabled = special == ENABLE_DEVICE_TYPE && data == DEVICE_TYPE;'
      to: "  if (special != ENABLE_DEVICE_TYPE) is_enabled = false;\n  else if (data == DEVICE_TYPE) is_enabled = true;"
- name: foreign-initialise-unwithdraws
  build: edition1
  breaks: An INITIALISE meant for other gear makes withdrawn gear answer COMPARE again.
  edits:
    - file: commissioning.c
      from: '  if (who != ALL_GEAR && who != settings_encoded_address()) return;'
      to: "  if (who != ALL_GEAR && who != settings_encoded_address()) {\n    withdrawn = false;\n    return;\n  }"
- name: dapc-c5-reads-memory
  build: edition1
  breaks: A direct level of C5 addressed to the gear is also taken as READ MEMORY LOCATION, so it answers and moves the DTR.
  edits:
    - file: memory1.c
      from: if (command == READ_MEMORY_LOCATION &&
      to: if ((command == READ_MEMORY_LOCATION || (is_direct_level() && data == READ_MEMORY_LOCATION)) &&
- name: power-on-delay-survives-off
  build: edition1
  breaks: OFF sent during the power-on delay does not cancel it, so the lamp still lights.
  edits:
    - file: level.c
      from: '  power_on_ticks_left = 0;'
      to: '  if (allowed != level) power_on_ticks_left = 0;'
- name: save-timer-restarts
  build: dali2
  breaks: Each store restarts the save delay, so with stores under 20 s apart an early one is still lost in a power cut well over 30 s later.
  edits:
    - file: gear.c
      from: 'ticks_until_saved ? ticks_until_saved : SAVE_TICKS'
      to: SAVE_TICKS
- name: bank-write-not-saved
  build: dali2
  breaks: A write to bank 1 is lost at power-off unless the lock byte or another store happened shortly before or after it.
  edits:
    - file: bank1.c
      from: if (dtr == LOCK_LOCATION) lock = data;
      to: if (dtr == LOCK_LOCATION) lock = data, storage_save();
    - file: bank1.c
      from: "  else return false;\n  storage_save();"
      to: '  else return false;'
- name: randomise-not-saved
  build: dali2
  breaks: A new random address is lost at power-off unless some other store follows it.
  edits:
    - file: commissioning.c
      from: "random_byte();\n    storage_save();"
      to: random_byte();
- name: extended-fade-16-bit
  build: dali2
  breaks: Extended fade times of 11 minutes and more wrap and run far too fast.
  edits:
    - file: extended_fade.c
      from: FadeTicks ticks = 1;
      to: uint16_t ticks = 1;
- name: extended-fade-longest-lost-at-start
  build: dali2
  breaks: The longest extended fade time, 4F, reads back as 00 after a power cycle.
  edits:
    - file: extended_fade.c
      from: '{ store(settings.extended_fade_time); }'
      to: '{ if (settings.extended_fade_time >= LONGEST) settings.extended_fade_time = 0; }'
- name: extended-before-fast-fade
  build: dali2
  breaks: When both are set, the extended fade time is used ahead of the fast fade time.
  edits:
    - file: edition.h
      from: device_fades(wanted) || extended_fade_fades(wanted)
      to: extended_fade_fades(wanted) || device_fades(wanted)
- name: last-active-follows-fade-out
  build: dali2
  breaks: After a fade to off, GO TO LAST ACTIVE LEVEL goes to MIN instead of the last target that was not 0.
  edits:
    - file: levels.c
      from: 'fade.ends_off ? 0 : fade.target'
      to: fade.target
- name: continuous-down-to-phm
  build: dali2
  breaks: With MIN raised, CONTINUOUS DOWN runs on below MIN.
  edits:
    - file: levels.c
      from: dim_until(settings.min_level)
      to: dim_until(PHYSICAL_MIN_LEVEL)
- name: continuous-up-from-off-resumes
  build: dali2
  breaks: CONTINUOUS UP or DOWN while the lamp is off restarts the previous fade and lights the lamp.
  edits:
    - file: levels.c
      from: if (!level || level == limit) return;
      to: if (level == limit) return;
- name: new-limit-error-when-off
  build: dali2
  breaks: Storing MIN or MAX while the lamp is off sets the limit error although no level moved.
  edits:
    - file: levels.c
      from: if (level && (level <
      to: if ((level <
- name: identify-leaves-fade-running
  build: dali2
  breaks: IDENTIFY DEVICE does not stop a running fade.
  edits:
    - file: levels.c
      from: ' || command == IDENTIFY_DEVICE'
      to: ''
- name: broken-frame-keeps-pair
  build: dali2
  breaks: A frame of the wrong length between the two copies of a configuration command does not break the pair.
  edits:
    - file: gear.c
      from: '    edition_hear_bad_frame();

        '
      to: ''
- name: foreign-frame-same-opcode-keeps-pair
  build: dali2
  breaks: A frame for other gear with the same second byte does not break a send-twice pair.
  edits:
    - file: pairs.c
      from: ' || address != first_address'
      to: ''
- name: read-wraps-dtr0
  build: dali2
  breaks: A memory access at location FF wraps DTR0 to 00 instead of leaving it at FF.
  edits:
    - file: memory2.c
      from: dtr != UINT8_MAX
      to: dtr <= UINT8_MAX
- name: dtr2-query-ends-write-enable
  build: dali2
  breaks: QUERY DTR2 ends write enable.
  edits:
    - file: memory2.c
      from: command == QUERY_DTR1 || command == QUERY_DTR2
      to: command == QUERY_DTR1 || command == QUERY_DTR1
- name: bank0-write-lands-in-bank1
  build: dali2
  breaks: A write aimed at bank 0 is answered and lands in bank 1.
  edits:
    - file: bank1.c
      from: dtr1 != 1 ||
      to: dtr1 > LAST_BANK ||
- name: unaddressed-broadcast-hits-address-0
  build: dali2
  breaks: Gear with short address 0 also obeys the broadcast for unaddressed gear.
  edits:
    - file: edition.h
      from: settings.short_address == NO_ADDRESS
      to: (int8_t)settings.short_address <= 0
- name: last-active-keeps-power-failure
  build: dali2
  breaks: GO TO LAST ACTIVE LEVEL as the first level command leaves the power failure bit set.
  edits:
    - file: levels.c
      from: '  if (command == GO_TO_LAST_ACTIVE_LEVEL) level_fade_to(last_active_level);'
      to: "  if (command == GO_TO_LAST_ACTIVE_LEVEL) {\n    level_fade_to(last_active_level);\n    return;\n  }"
- name: mask-scene-stops-fade
  build: dali2
  breaks: Recalling a scene that is MASK stops a running fade.
  edits:
    - file: commands.c
      from: if (scene != MASK) level_fade_to(scene);
      to: level_fade_to(scene);
- name: status-lamp-on-during-failure
  build: dali2
  breaks: Status bit 2 says that the lamp is on during a lamp failure, although QUERY LAMP POWER ON says that it is not.
  edits:
    - file: commands.c
      from: if (lamp_is_lit()) bits
      to: if (level) bits
- name: curve-takes-low-bit
  build: dali2
  breaks: SELECT DIMMING CURVE with a value over 1 takes its lowest bit instead of being ignored.
  edits:
    - file: led.c
      from: ' && dtr <= 1) settings.is_linear = dtr;'
      to: ) settings.is_linear = dtr & 1;
- name: fast-fade-time-product-wraps
  build: dali2
  breaks: Fast fade times of 11 and more run far too short.
  edits:
    - file: led.c
      from: settings.fast_fade_time * TICKS_PER_SECOND / 40
      to: (uint8_t)(settings.fast_fade_time * 25) / 10
- name: failure-beaten-by-power-on
  build: dali2
  breaks: With the bus low from power-on, the power-on level replaces the system failure level.
  edits:
    - file: level.c
      from: level_jump_to(settings.system_failure_level);
      to: "{\n      fade.ticks_left = 0;\n      show(within_limits(settings.system_failure_level));\n    }"
- name: withdrawn-outlives-timeout
  build: dali2
  breaks: Gear that was withdrawn when the 15 minutes ran out is still withdrawn in the next initialisation, though TERMINATE clears it.
  edits:
    - file: commissioning.c
      from: if (!seconds_left) withdrawn = selecting_physically = false;
      to: if (!seconds_left) selecting_physically = false;
    - file: commissioning.c
      from: '    seconds_left = 0;'
      to: "    seconds_left = 0;\n    withdrawn = false;"
