- name: dim-inherits-ends-off
  build: edition0
  breaks: After a fade to off and a recall, the next UP or DOWN switches the lamp off when its 200 ms end.
  edits:
    - file: level.c
      from: '  fade.ends_off = false;

        '
      to: ''
- name: new-max-keeps-fade-target
  build: edition0
  breaks: A MAX that is lowered during a fade upwards is ignored by that fade, which ends above MAX.
  edits:
    - file: level.c
      from: '  fade.target = within_limits(fade.target);

        '
      to: ''
- name: scene-removal-not-saved
  build: edition0
  breaks: A removed scene comes back after a power cycle unless some other setting was stored after the removal.
  edits:
    - file: commands.c
      from: "    settings.scenes[index] = MASK;\n    break;"
      to: "    settings.scenes[index] = MASK;\n    return;"
- name: leave-group-toggles
  build: edition0
  breaks: REMOVE FROM GROUP for a group that the gear is not in makes it join that group.
  edits:
    - file: commands.c
      from: '&= ~group_bit(index);'
      to: ^= group_bit(index);
- name: reset-state-skips-last-byte
  build: edition0
  breaks: The gear still reports reset state when scene 15 is the only variable that was changed.
  edits:
    - file: settings.c
      from: "bool settings_are_reset(void) {\n  for (uint8_t offset = 0; offset < RESET_BYTES;"
      to: "bool settings_are_reset(void) {\n  for (uint8_t offset = 0; offset < RESET_BYTES - 1;"
- name: bus-failure-leaves-fade-running
  build: edition0
  breaks: When the bus fails during a fade, the fade carries on from the failure level and takes the lamp away from it.
  edits:
    - file: level.c
      from: level_jump_to(settings.system_failure_level);
      to: show(accept(settings.system_failure_level));
- name: initialise-does-not-retrigger
  build: edition0
  breaks: A second INITIALISE inside the initialisation state does not restart the 15 minutes.
  edits:
    - file: commissioning.c
      from: '  if (!seconds_left) withdrawn = selecting_physically = false;'
      to: "  if (seconds_left) return;\n  withdrawn = selecting_physically = false;"
- name: search-low-falls-into-program
  build: edition0
  breaks: When SEARCHADDRL completes a match with the random address, its data byte is also programmed as the short address if it is FF or a valid address.
  edits:
    - file: commissioning.c
      from: "    search_address[2] = data;\n    break;"
      to: '    search_address[2] = data;'
- name: pair-ignores-address-byte
  build: edition0
  breaks: Two frames with the same opcode but different address bytes that both reach the gear count as a send-twice pair.
  edits:
    - file: commands.c
      from: return address == first_address && data == first_data;
      to: return data == first_data;
- name: fade-to-off-keeps-limit-error
  build: edition0
  breaks: A level of 0 that is reached with a fade leaves an earlier limit error set.
  edits:
    - file: level.c
      from: "  fade.target = accept(wanted);\n  if (fade.ends_off) fade.target = settings.min_level;"
      to: "  fade.target = fade.ends_off ? settings.min_level : accept(wanted);\n  power_on_ticks_left = 0;"
- name: store-actual-level-takes-target
  build: edition0
  breaks: During a fade, STORE ACTUAL LEVEL IN DTR stores the target instead of the present level.
  edits:
    - file: commands.c
      from: dtr = level;
      to: 'dtr = level_is_fading() ? fade.target : level;'
- name: dapc-to-present-level-keeps-fade
  build: edition0
  breaks: A direct level or scene equal to the level that a running fade has just reached does not end that fade.
  edits:
    - file: level.c
      from: '  if (wanted == MASK || wanted == level) {'
      to: "  if (wanted == level) {\n    accept(wanted);\n    return;\n  }\n  if (wanted == MASK) {"
- name: fade-from-off-counts-steps-from-zero
  build: edition0
  breaks: With a raised MIN, a fade from off runs too fast and reaches its target long before the fade time is up.
  edits:
    - file: level.c
      from: "  if (level == 0) show(settings.min_level);\n  fade.steps = fade.target > level ? fade.target - level : level - fade.target;\n"
      to: "  fade.steps = fade.target > level ? fade.target - level : level - fade.target;\n  if (level == 0) show(settings.min_level);\n"
- name: erased-test-reads-failure-level
  build: edition0
  breaks: With a system failure level of MASK, a power cycle takes the page for erased and resets all settings.
  edits:
    - file: settings.c
      from: "  /* No fade rate is FF, so this is an erased page. */\n  if (settings.fade_rate == ERASED)"
      to: "  /* No level is FF, so this is an erased page. */\n  if (settings.system_failure_level == ERASED)"
- name: group-range-takes-a0
  build: edition0
  breaks: Gear that is in group 0 obeys the reserved address byte A0 as a direct level.
  edits:
    - file: commands.c
      from: if (address < 0xa0)
      to: if (address <= 0xa0)
- name: physical-selection-outlives-terminate
  build: edition0
  breaks: Physical selection mode is still on in the next initialisation after TERMINATE, so the gear does not answer COMPARE.
  edits:
    - file: commissioning.c
      from: withdrawn = selecting_physically = false;
      to: withdrawn = false;
- name: randomise-undoes-withdraw
  build: edition0
  breaks: Withdrawn gear answers COMPARE again after a RANDOMISE.
  edits:
    - file: commissioning.c
      from: '  case RANDOMISE:

        '
      to: "  case RANDOMISE:\n    withdrawn = false;\n"
- name: reset-sets-level-before-limits
  build: edition0
  breaks: RESET with a lowered MAX leaves the level at the old MAX with limit error set.
  edits:
    - file: commands.c
      from: "    settings_reset();\n    commissioning_reset();\n    level_jump_to(HIGHEST_LEVEL);\n"
      to: "    level_jump_to(HIGHEST_LEVEL);\n    settings_reset();\n    commissioning_reset();\n"
- name: dim-inherits-fade-progress
  build: edition0
  breaks: An UP or DOWN that interrupts a long fade takes several steps more than the fade rate allows.
  edits:
    - file: level.c
      from: if (!level_is_fading() || fade.ticks != RATE_SCALE) fade.progress
      to: if (!level_is_fading()) fade.progress
- name: reset-forgets-lamp-failure
  build: edition0
  breaks: RESET while the lamp is out clears the lamp failure, so the gear reports a healthy lit lamp.
  edits:
    - file: commands.c
      from: "    level_jump_to(HIGHEST_LEVEL);\n    power_failure = false;"
      to: "    level_jump_to(HIGHEST_LEVEL);\n    power_failure = lamp_failed = false;"
- name: bus-low-time-adds-up
  build: edition0
  breaks: Short breaks of the bus add up, so that the second of two 300 ms breaks causes a system failure.
  edits:
    - file: level.c
      from: '    bus_low_ticks = 0;

        '
      to: '    if (bus_low_ticks == BUS_FAILURE_TICKS) bus_low_ticks = 0;

        '
- name: step-down-and-off-tests-physical-min
  build: edition0
  breaks: With a raised MIN, STEP DOWN AND OFF at MIN leaves the lamp on.
  edits:
    - file: commands.c
      from: 'level > settings.min_level ? level - 1 : 0'
      to: 'level > PHYSICAL_MIN_LEVEL ? level - 1 : 0'
- name: last-level-outside-change-test
  build: edition1
  breaks: With power-on level MASK the last level is saved only if some setting changed too, so the gear comes back at an older level.
  edits:
    - file: gear.c
      from: void storage_flush(void) { dali_rig_write(0, &settings, sizeof settings); }
      to: "void storage_flush(void) {\n  Settings stored;\n  dali_rig_read(0, &stored, sizeof stored);\n  if (memcmp(&stored, &settings, RESET_BYTES) != 0) dali_rig_write(0, &settings, sizeof settings);\n}"
    - file: gear.c
      from: '#include <math.h>'
      to: '#include <math.h>

        #include <string.h>'
- name: fading-command-keeps-power-on-delay
  build: edition1
  breaks: A level command that fades does not cancel the power-on delay, so the power-on level breaks into the fade.
  edits:
    - file: level.c
      from: "  limit_error = allowed != wanted;\n  power_on_ticks_left = 0;\n"
      to: '  limit_error = allowed != wanted;

        '
    - file: level.c
      from: '  fade.ticks_left = 0;

        '
      to: "  fade.ticks_left = 0;\n  if (wanted != MASK) power_on_ticks_left = 0;\n"
- name: min-clamped-to-254
  build: edition1
  breaks: With a lowered MAX, MIN can be stored above MAX.
  edits:
    - file: commands.c
      from: clamp(PHYSICAL_MIN_LEVEL, settings.max_level)
      to: clamp(PHYSICAL_MIN_LEVEL, HIGHEST_LEVEL)
- name: fade-rate-clamp-signed
  build: edition1
  breaks: A fade rate of 128 or more is stored as 1 instead of 15.
  edits:
    - file: commands.c
      from: '    settings.fade_rate = clamp(1, 15);'
      to: '    settings.fade_rate = (int8_t)dtr < 1 ? 1 : clamp(1, 15);'
- name: clamped-max-overwrites-dtr
  build: edition1
  breaks: Storing a MAX that must be clamped also changes the DTR to the clamped value.
  edits:
    - file: commands.c
      from: settings.max_level = clamp(
      to: settings.max_level = dtr = clamp(
- name: scene-does-not-end-sequence
  build: edition1
  breaks: GO TO SCENE does not end a DAPC sequence, and so fades in 200 ms instead of the fade time.
  edits:
    - file: sequence.c
      from: command < RESET
      to: command < GO_TO_SCENE
- name: sequence-timer-waits-for-fade
  build: edition1
  breaks: The timeout of a DAPC sequence stands still during its fade, so a level up to 400 ms after the last one still fades in 200 ms.
  edits:
    - file: sequence.c
      from: if (ticks_left) ticks_left--;
      to: if (ticks_left && !(level_is_fading() && fade.ticks == FADE_TICKS)) ticks_left--;
- name: checksum-misses-lock-byte
  build: edition1
  breaks: The checksum of bank 1 is wrong whenever the lock byte is not FF.
  edits:
    - file: memory1.c
      from: checksum -= stored(location);
      to: 'checksum -= dtr1 ? settings.bank1[location] : BANK_0[location];'
    - file: memory1.c
      from: '#include "link.h"'
      to: '#include "link.h"

        #include "settings.h"'
- name: read-ahead-skips-checksum
  build: edition1
  breaks: After location 0 of a bank is read, DTR2 holds FF instead of the checksum.
  edits:
    - file: memory1.c
      from: dtr2 = content();
      to: dtr2 = stored(dtr);
- name: refused-write-moves-dtr
  build: edition1
  breaks: With write enable on, a write to a locked or read-only location moves the DTR on.
  edits:
    - file: memory1.c
      from: "  else if (is_write_enabled && bank1_write()) {\n    link_answer(data);"
      to: "  else if (is_write_enabled) {\n    if (bank1_write()) link_answer(data);"
- name: direct-level-keeps-write-enable
  build: edition1
  breaks: A direct level command does not end write enable.
  edits:
    - file: memory1.c
      from: 'void memory_take_frame(void) {

        '
      to: "void memory_take_frame(void) {\n  if (is_direct_level()) return;\n"
- name: any-lock-but-ff-opens
  build: edition1
  breaks: Bank 1 can be written with any lock byte other than FF.
  edits:
    - file: bank1.c
      from: else if (lock == UNLOCKED)
      to: else if (lock != LOCKED)
- name: write-to-missing-bank-lands-in-one
  build: edition1
  breaks: A write to a bank that does not exist is answered and goes into bank 1.
  edits:
    - file: bank1.c
      from: dtr1 != 1 ||
      to: dtr1 == 0 ||
- name: other-type-keeps-led-enabled
  build: edition1
  breaks: ENABLE DEVICE TYPE for another type straight after type 6 leaves type 6 enabled.
  edits:
    - file: led.c
      from: '  is_enabled = special == ENABLE_DEVICE_TYPE && data == DEVICE_TYPE;'
      to: "  if (special != ENABLE_DEVICE_TYPE) is_enabled = false;\n  else if (data == DEVICE_TYPE) is_enabled = true;"
- name: fast-fade-beats-fade-time
  build: edition1
  breaks: A fast fade time is used even when the fade time is not 0.
  edits:
    - file: led.c
      from: if (settings.fade_time || !settings.fast_fade_time)
      to: if (!settings.fast_fade_time)
- name: fast-fade-zero-clamped-up
  build: edition1
  breaks: Storing a fast fade time of 0 gives the minimum, so only RESET can switch it off.
  edits:
    - file: led.c
      from: return dtr && dtr < MIN_FAST_FADE_TIME
      to: return dtr < MIN_FAST_FADE_TIME
- name: bad-curve-selects-logarithmic
  build: edition1
  breaks: SELECT DIMMING CURVE with a value above 1 puts linear gear back to logarithmic instead of being ignored.
  edits:
    - file: led.c
      from: ' && dtr <= 1) settings.is_linear = dtr;'
      to: ) settings.is_linear = dtr == 1;
- name: protector-enable-needs-no-repeat
  build: edition1
  breaks: ENABLE CURRENT PROTECTOR is obeyed when it is sent only once.
  edits:
    - file: led.c
      from: data >= ENABLE_CURRENT_PROTECTOR
      to: data > ENABLE_CURRENT_PROTECTOR
- name: mask-with-fade-time-clears-limit-error
  build: edition1
  breaks: With a fade time above 0, a direct level of MASK clears the limit error.
  edits:
    - file: level.c
      from: 'FadeTicks ticks) {

        '
      to: "FadeTicks ticks) {\n  limit_error = false;\n"
- name: initialise-for-others-terminates
  build: edition1
  breaks: An INITIALISE for another short address ends the initialisation state of this gear.
  edits:
    - file: commissioning.c
      from: who != settings_encoded_address()) return;
      to: "who != settings_encoded_address()) {\n    seconds_left = 0;\n    return;\n  }"
- name: failure-level-uses-fade-time
  build: edition1
  breaks: With a fade time set, the gear fades to the system failure level instead of going there at once.
  edits:
    - file: level.c
      from: level_jump_to(settings.system_failure_level)
      to: level_fade_to(settings.system_failure_level)
- name: scene-clamped-when-stored
  build: edition1
  breaks: A scene level outside the present limits is clamped when stored, and stays so after the limits are widened.
  edits:
    - file: commands.c
      from: settings.scenes[index] = dtr;
      to: 'settings.scenes[index] = dtr == 0 || dtr == MASK ? dtr : clamp(settings.min_level, settings.max_level);'
- name: save-timer-restarts
  build: dali2
  breaks: Each further store restarts the save delay, so a setting is still lost more than 30 s later while other stores keep coming.
  edits:
    - file: gear.c
      from: 'ticks_until_saved = ticks_until_saved ? ticks_until_saved : SAVE_TICKS;'
      to: ticks_until_saved = SAVE_TICKS;
- name: extended-fade-wraps-16-bits
  build: dali2
  breaks: Extended fade times of 11 minutes and more wrap round and end far too early.
  edits:
    - file: extended_fade.c
      from: FadeTicks ticks = 1;
      to: uint16_t ticks = 1;
- name: longest-extended-fade-refused
  build: dali2
  breaks: An extended fade time of exactly 4F is stored as 0.
  edits:
    - file: extended_fade.c
      from: value > LONGEST
      to: value >= LONGEST
- name: ten-second-fade-taken-for-dimming
  build: dali2
  breaks: A fade to off with an extended fade time of exactly 10 s is taken for an UP or DOWN and stops at MIN with the lamp on.
  edits:
    - file: extended_fade.c
      from: "  /* One more, since the first tick may come at once. */\n  FadeTicks ticks = 1;"
      to: '  FadeTicks ticks = 0;'
- name: fade-to-off-makes-min-last-active
  build: dali2
  breaks: After a fade to off, GO TO LAST ACTIVE LEVEL goes to MIN instead of the level before.
  edits:
    - file: levels.c
      from: 'fade.ends_off ? 0 : fade.target'
      to: fade.target
- name: continuous-dim-times-out
  build: dali2
  breaks: At the slowest fade rates, CONTINUOUS UP and DOWN stop after 51 s, short of the limit.
  edits:
    - file: levels.c
      from: fade.ticks_left = UINT32_MAX;
      to: fade.ticks_left = HIGHEST_LEVEL * 20; /* 200 ms for each step */
- name: new-min-sets-no-limit-error
  build: dali2
  breaks: A new MIN that raises the level does not set limit error, though a new MAX does.
  edits:
    - file: levels.c
      from: level && (level < settings.min_level || level > settings.max_level)
      to: level > settings.max_level
- name: same-opcode-elsewhere-keeps-pair
  build: dali2
  breaks: A frame for other gear with the same second byte does not break a send-twice pair.
  edits:
    - file: pairs.c
      from: ' || address != first_address'
      to: ''
- name: dtr0-wraps-after-ff
  build: dali2
  breaks: A memory read or write at location FF wraps DTR0 to 00.
  edits:
    - file: memory2.c
      from: if (dtr != UINT8_MAX) dtr++;
      to: dtr++;
- name: query-dtr2-ends-write-enable
  build: dali2
  breaks: QUERY DTR2 ends write enable.
  edits:
    - file: memory2.c
      from: command == QUERY_DTR1 || command == QUERY_DTR2;
      to: command == QUERY_DTR1 || special == QUERY_DTR2;
- name: write-without-enable-moves-dtr0
  build: dali2
  breaks: A memory write without write enable moves DTR0 on.
  edits:
    - file: memory2.c
      from: "  } else if (is_write && is_write_enabled) {\n    if (bank1_write()"
      to: "  } else if (is_write) {\n    if (is_write_enabled && bank1_write()"
- name: lock-byte-is-stored
  build: dali2
  breaks: A bank 1 that was left unlocked is still unlocked after a power cycle.
  edits:
    - file: bank1.c
      from: static uint8_t lock = LOCKED;
      to: '#define lock settings.bank1[LOCK_LOCATION]'
- name: bank1-last-location-read-only
  build: dali2
  breaks: Location 10 of bank 1 cannot be written even when the bank is unlocked.
  edits:
    - file: bank1.c
      from: dtr > LAST_LOCATION
      to: dtr >= LAST_LOCATION
- name: bank1-write-not-saved
  build: dali2
  breaks: Bytes written to bank 1 are lost at a power cycle unless something else caused a save after them.
  edits:
    - file: bank1.c
      from: '  storage_save();

        '
      to: ''
- name: address-zero-counts-as-unaddressed
  build: dali2
  breaks: Gear with short address 0 obeys the broadcast for unaddressed gear.
  edits:
    - file: edition.h
      from: settings.short_address == NO_ADDRESS)
      to: (int8_t)settings.short_address <= 0)
- name: extended-fade-beats-fast-fade
  build: dali2
  breaks: When both are set, the extended fade time is used instead of the fast fade time.
  edits:
    - file: edition.h
      from: device_fades(wanted) || extended_fade_fades(wanted)
      to: extended_fade_fades(wanted) || device_fades(wanted)
- name: last-level-never-off
  build: dali2
  breaks: With power-on level MASK, gear that was off comes back at its last lit level.
  edits:
    - file: last_level.c
      from: '|| power_on_ticks_left) return;'
      to: '|| !level) return;'
- name: first-step-only-on-first-dim
  build: dali2
  breaks: An UP or DOWN that follows an earlier finished one lacks its immediate step, so at slow rates it may not move at all.
  edits:
    - file: level.c
      from: if (!level_is_fading() || fade.ticks != RATE_SCALE) fade.progress
      to: if (fade.ticks != RATE_SCALE) fade.progress
- name: power-on-level-beats-bus-failure
  build: dali2
  breaks: When the bus is low from power-on, the power-on level replaces the system failure level.
  edits:
    - file: level.c
      from: '    if (settings.system_failure_level != MASK) level_jump_to(settings.system_failure_level);'
      to: "    uint8_t wanted = settings.system_failure_level;\n    if (wanted == MASK) return;\n    fade.ticks_left = 0;\n    show(within_limits(wanted));\n    limit_error = level != wanted;"
- name: last-active-keeps-power-failure
  build: dali2
  breaks: GO TO LAST ACTIVE LEVEL does not clear the power failure bit.
  edits:
    - file: levels.c
      from: (command <= CONTINUOUS_DOWN && command != ENABLE_DAPC_SEQUENCE)
      to: command <= ON_AND_STEP_UP || command == CONTINUOUS_UP || command == CONTINUOUS_DOWN
- name: identify-leaves-fade-running
  build: dali2
  breaks: IDENTIFY DEVICE does not stop a running fade.
  edits:
    - file: levels.c
      from: command == SAVE_PERSISTENT_VARIABLES || command == IDENTIFY_DEVICE
      to: command == SAVE_PERSISTENT_VARIABLES || special == IDENTIFY_DEVICE
- name: status-lamp-on-despite-failure
  build: dali2
  breaks: With the lamp out, the status byte still shows lamp on, though QUERY LAMP POWER ON says no.
  edits:
    - file: commands.c
      from: if (lamp_is_lit()) bits
      to: if (level != 0) bits
