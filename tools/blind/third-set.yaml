- name: dim-after-fade-to-off-switches-off
  build: edition0
  breaks: After an earlier fade to off, UP or DOWN on the relit lamp switches it off when its 200 ms end.
  edits:
    - file: level.c
      from: '  fade.ends_off = false;

        '
      to: ''
- name: dapc-to-present-level-keeps-old-fade
  build: edition0
  breaks: A DAPC to the level that a running fade has just reached is dropped, so the old fade runs on to its own target.
  edits:
    - file: level.c
      from: '  if (wanted == MASK || wanted == level) {'
      to: "  if (wanted == level) {\n    accept(wanted);\n    return;\n  }\n  if (wanted == MASK) {"
- name: fade-to-off-from-min-stays-lit
  build: edition0
  breaks: With a fade time set, DAPC 0 at MIN has no steps to take and never switches the lamp off.
  edits:
    - file: level.c
      from: fade.ticks = fade.ticks_left = ticks;
      to: "fade.ticks = ticks;\n  fade.ticks_left = fade.steps ? ticks : 0;"
- name: new-fade-time-retimes-running-fade
  build: edition0
  breaks: Storing a fade time while a fade runs restarts that fade with the new time.
  edits:
    - file: commands.c
      from: '    settings.fade_time = clamp(0, 15);

        '
      to: "    settings.fade_time = clamp(0, 15);\n    if (level_is_fading()) level_fade_to(fade.ends_off ? 0 : fade.target);\n"
- name: fade-to-off-keeps-limit-error
  build: edition0
  breaks: A faded DAPC 0 leaves the limit error of an earlier command set.
  edits:
    - file: level.c
      from: "  fade.target = accept(wanted);\n  if (fade.ends_off) fade.target = settings.min_level;"
      to: '  fade.target = fade.ends_off ? settings.min_level : accept(wanted);'
- name: fade-from-off-counts-steps-from-zero
  build: edition0
  breaks: A fade from off counts its steps before the jump to MIN, so with a raised MIN it reaches its target far too early.
  edits:
    - file: level.c
      from: '  if (level == 0) show(settings.min_level);

        '
      to: ''
    - file: level.c
      from: '  fade.progress = fade.ticks / 2;'
      to: "  fade.progress = fade.ticks / 2;\n  if (level == 0) show(settings.min_level);"
- name: down-during-up-keeps-direction
  build: edition0
  breaks: DOWN within the 200 ms of an UP (or the reverse) only extends the first command, in its old direction.
  edits:
    - file: level.c
      from: '  fade.target = limit;'
      to: '  if (!level_is_fading() || fade.ticks != RATE_SCALE) fade.target = limit;'
- name: scene-of-zero-counts-as-empty
  build: edition0
  breaks: Recalling a scene that holds level 0 does nothing instead of switching off.
  edits:
    - file: commands.c
      from: if (scene != MASK) level_fade_to(scene);
      to: if (scene && scene != MASK) level_fade_to(scene);
- name: actual-level-to-dtr-gives-fade-target
  build: edition0
  breaks: During a fade, STORE ACTUAL LEVEL IN DTR stores the target, not the actual level.
  edits:
    - file: commands.c
      from: dtr = level;
      to: 'dtr = level_is_fading() ? fade.target : level;'
- name: leaving-a-group-toggles-it
  build: edition0
  breaks: REMOVE FROM GROUP for a group that the gear is not in makes it join.
  edits:
    - file: commands.c
      from: '&= ~group_bit(index);'
      to: ^= group_bit(index);
- name: group-15-takes-levels-but-no-commands
  build: edition0
  breaks: A member of group 15 obeys direct levels for that group but ignores its commands and queries.
  edits:
    - file: commands.c
      from: if (address < 0xa0)
      to: if (address < 0x9f)
- name: reset-state-misses-last-scene
  build: edition0
  breaks: The reset state stays true when scene 15 is the only changed variable.
  edits:
    - file: settings.c
      from: "bool settings_are_reset(void) {\n  for (uint8_t offset = 0; offset < RESET_BYTES;"
      to: "bool settings_are_reset(void) {\n  for (uint8_t offset = 0; offset < RESET_BYTES - 1;"
- name: pair-compares-only-the-opcode
  build: edition0
  breaks: Two frames with the same second byte but different address bytes, both for this gear, count as a send-twice pair.
  edits:
    - file: commands.c
      from: return address == first_address && data == first_data;
      to: return data == first_data;
- name: dapc-inside-pair-is-obeyed
  build: edition0
  breaks: A direct level between the two frames of a pair cancels the pair but is carried out instead of ignored.
  edits:
    - file: commands.c
      from: '    repeat_ticks_left = 0;

        '
      to: "    repeat_ticks_left = 0;\n    if (!(address & 1)) return true;\n"
- name: withdrawn-outlives-the-timeout
  build: edition0
  breaks: Only TERMINATE clears the withdrawn flag, so gear whose 15 minutes ran out is still withdrawn in the next initialisation.
  edits:
    - file: commissioning.c
      from: withdrawn = selecting_physically = false;
      to: selecting_physically = false;
    - file: commissioning.c
      from: '    seconds_left = 0;

        '
      to: "    seconds_left = 0;\n    withdrawn = false;\n"
- name: physical-selection-outlives-terminate
  build: edition0
  breaks: Physical selection mode survives TERMINATE, so the gear ignores COMPARE in the next initialisation.
  edits:
    - file: commissioning.c
      from: withdrawn = selecting_physically = false;
      to: withdrawn = false;
- name: reset-keeps-search-address-while-initialised
  build: edition0
  breaks: RESET leaves the search address alone when it comes during the initialisation state.
  edits:
    - file: commands.c
      from: '    commissioning_reset();'
      to: '    if (!seconds_left) commissioning_reset();'
- name: second-initialise-does-not-retrigger
  build: edition0
  breaks: An INITIALISE during the initialisation state does not restart the 15 minutes.
  edits:
    - file: commissioning.c
      from: '  if (!seconds_left) withdrawn = selecting_physically = false;'
      to: "  if (seconds_left) return;\n  withdrawn = selecting_physically = false;"
- name: only-first-bus-failure-counts
  build: edition0
  breaks: The bus failure counter is not rearmed once it has fired, so a second failure in one power cycle does nothing.
  edits:
    - file: level.c
      from: '    bus_low_ticks = 0;'
      to: '    if (bus_low_ticks < BUS_FAILURE_TICKS) bus_low_ticks = 0;'
- name: bus-failure-leaves-dark-lamp-dark
  build: edition0
  breaks: A bus failure does not bring the failure level when the lamp is off.
  edits:
    - file: level.c
      from: if (settings.system_failure_level != MASK)
      to: if (level && settings.system_failure_level != MASK)
- name: mask-failure-level-looks-like-erased-flash
  build: edition0
  breaks: A stored system failure level of MASK is taken for an erased page at power-on, and the settings go back to their reset values.
  edits:
    - file: settings.c
      from: "  /* No fade rate is FF, so this is an erased page. */\n  if (settings.fade_rate == ERASED)"
      to: '  if (settings.system_failure_level == ERASED)'
- name: on-and-step-up-at-max-keeps-power-failure
  build: edition0
  breaks: ON AND STEP UP with the lamp already at MAX returns early and leaves the power failure bit set.
  edits:
    - file: commands.c
      from: '    else if (level < settings.max_level) level_jump_to(level + 1);

        '
      to: "    else if (level < settings.max_level) level_jump_to(level + 1);\n    else return;\n"
- name: fade-runs-past-new-max
  build: edition1
  breaks: A MAX lowered during a fade does not change the target, so the level ends above MAX.
  edits:
    - file: level.c
      from: '  fade.target = within_limits(fade.target);

        '
      to: ''
- name: fade-survives-bus-failure
  build: edition1
  breaks: A bus failure sets the failure level but does not stop a running fade, which carries the level away again.
  edits:
    - file: level.c
      from: level_jump_to(settings.system_failure_level);
      to: show(accept(settings.system_failure_level));
- name: step-down-does-not-stop-fade
  build: edition1
  breaks: STEP DOWN during a fade takes its step but lets the fade run on.
  edits:
    - file: commands.c
      from: if (level > settings.min_level) level_jump_to(level - 1);
      to: if (level > settings.min_level) lamp_show(--level);
- name: new-min-lights-dark-lamp
  build: edition1
  breaks: Storing MIN while the lamp is off switches it on at the new MIN.
  edits:
    - file: commands.c
      from: "settings.max_level);\n    level_apply_limits();"
      to: "settings.max_level);\n    if (level < settings.min_level) level_jump_to(settings.min_level);\n    level_apply_limits();"
- name: dapc-mask-with-fade-time-clears-limit-error
  build: edition1
  breaks: When a fade time is set, DAPC MASK clears a standing limit error.
  edits:
    - file: level.c
      from: '  if (wanted == MASK || wanted == level) {'
      to: "  limit_error = false;\n  if (wanted == MASK || wanted == level) {"
- name: store-clamped-upwards-rewrites-dtr
  build: edition1
  breaks: A store whose value is below its range writes the clamped value back into the DTR.
  edits:
    - file: commands.c
      from: if (dtr < lowest) return lowest;
      to: if (dtr < lowest) dtr = lowest;
- name: scene-does-not-end-dapc-sequence
  build: edition1
  breaks: GO TO SCENE does not end a DAPC sequence, so it and the next DAPC fade in 200 ms instead of the fade time.
  edits:
    - file: sequence.c
      from: command < RESET
      to: command < GO_TO_SCENE
- name: queries-keep-dapc-sequence-alive
  build: edition1
  breaks: Queries restart the 200 ms timer of a DAPC sequence, so polling keeps it open with no DAPC.
  edits:
    - file: sequence.c
      from: (ticks_left && is_direct_level())
      to: (ticks_left && command >= RESET)
- name: write-enable-survives-dapc
  build: edition1
  breaks: A direct level between ENABLE WRITE MEMORY and a write does not end write enable.
  edits:
    - file: memory1.c
      from: 'void memory_take_frame(void) {

        '
      to: "void memory_take_frame(void) {\n  if (is_direct_level()) return;\n"
- name: read-ahead-misses-the-checksum
  build: edition1
  breaks: After a read of location 0, DTR2 gets the raw stored byte instead of the checksum that is at location 1.
  edits:
    - file: memory1.c
      from: dtr2 = content();
      to: dtr2 = stored(dtr);
- name: checksum-ignores-open-lock-byte
  build: edition1
  breaks: The checksum of bank 1 is taken over the stored copy, which lacks the live lock byte, so it is wrong while that byte is not FF.
  edits:
    - file: memory1.c
      from: checksum -= stored(location);
      to: 'checksum -= dtr1 ? settings.bank1[location] : BANK_0[location];'
    - file: memory1.c
      from: '#include "link.h"'
      to: '#include "link.h"

        #include "settings.h"'
- name: any-lock-value-but-ff-unlocks
  build: edition1
  breaks: Bank 1 is writable when its lock byte holds anything but FF, not only 55.
  edits:
    - file: bank1.c
      from: else if (lock == UNLOCKED)
      to: else if (lock != LOCKED)
- name: write-to-missing-bank-lands-in-bank-1
  build: edition1
  breaks: A write with DTR1 on a bank that does not exist is answered and goes into bank 1.
  edits:
    - file: bank1.c
      from: dtr1 != 1 ||
      to: dtr1 == 0 ||
- name: other-device-type-leaves-type-6-enabled
  build: edition1
  breaks: ENABLE DEVICE TYPE for a type that the gear lacks, straight after one for type 6, leaves type 6 enabled.
  edits:
    - file: led.c
      from: '  is_enabled = special == ENABLE_DEVICE_TYPE && data == DEVICE_TYPE;'
      to: "  if (special != ENABLE_DEVICE_TYPE) is_enabled = false;\n  else if (data == DEVICE_TYPE) is_enabled = true;"
- name: bad-curve-number-cancels-linear
  build: edition1
  breaks: SELECT DIMMING CURVE with a value above 1 puts a linear gear back on the logarithmic curve instead of being ignored.
  edits:
    - file: led.c
      from: ' && dtr <= 1) settings.is_linear = dtr;'
      to: ) settings.is_linear = dtr == 1;
- name: fast-fade-time-stored-on-one-frame
  build: edition1
  breaks: STORE FAST FADE TIME, the last of the type 6 send-twice commands, is carried out when sent only once.
  edits:
    - file: led.c
      from: data <= STORE_FAST_FADE_TIME
      to: data < STORE_FAST_FADE_TIME
- name: off-does-not-cancel-power-on-level
  build: edition1
  breaks: OFF or DAPC 0 during the power-on delay does not cancel it, so the lamp lights anyway.
  edits:
    - file: level.c
      from: '  uint8_t allowed = within_limits(wanted);

        '
      to: "  if (wanted == 0) {\n    limit_error = false;\n    return 0;\n  }\n  uint8_t allowed = within_limits(wanted);\n"
- name: initialise-for-other-gear-restarts-timer
  build: edition1
  breaks: While the gear is initialised, an INITIALISE for another address restarts its 15 minutes.
  edits:
    - file: commissioning.c
      from: if (who != ALL_GEAR &&
      to: if (!seconds_left && who != ALL_GEAR &&
- name: top-bit-address-deletes-short-address
  build: edition1
  breaks: A malformed address with its top bit set deletes the present short address instead of being ignored.
  edits:
    - file: settings.c
      from: if (encoded == NO_ADDRESS)
      to: if (encoded & 0x80)
- name: reset-state-ignores-random-address
  build: edition1
  breaks: The reset state stays true after RANDOMISE.
  edits:
    - file: settings.c
      from: '    if (!survives_reset(offset) && working'
      to: "    if (offset >= offsetof(Settings, short_address) && offset < offsetof(Settings, groups)) continue;\n    if (working"
- name: reset-is-not-saved
  build: edition1
  breaks: RESET does not write the flash, so unless another store follows, the old settings return at the next power-on.
  edits:
    - file: commands.c
      from: "    power_failure = false;\n    break;"
      to: "    power_failure = false;\n    return;"
- name: storing-mask-in-scene-gives-254
  build: edition1
  breaks: STORE SCENE with a DTR of MASK stores 254, so the scene lights the lamp fully instead of being empty.
  edits:
    - file: commands.c
      from: settings.scenes[index] = dtr;
      to: settings.scenes[index] = clamp(0, HIGHEST_LEVEL);
- name: extended-fade-time-saved-only-with-others
  build: dali2
  breaks: SET EXTENDED FADE TIME does not ask for a save, so it is lost at a power cut unless another store shares its save.
  edits:
    - file: commands.c
      from: "    settings_set_short_address(dtr);\n    break;\n"
      to: "    settings_set_short_address(dtr);\n    break;\n  default:\n    return;\n"
- name: programmed-deletion-is-not-saved
  build: dali2
  breaks: PROGRAM SHORT ADDRESS FF does not ask for a save, so the deleted address returns after a power cycle.
  edits:
    - file: commissioning.c
      from: "settings_set_short_address(data);\n    storage_save();"
      to: "settings_set_short_address(data);\n    if (data != NO_ADDRESS) storage_save();"
- name: bank-1-saved-only-by-lock-byte
  build: dali2
  breaks: Only a write to the lock byte asks for a save, so data written to a bank that has long been unlocked is lost at a power cut.
  edits:
    - file: bank1.c
      from: '  storage_save();'
      to: '  if (dtr == LOCK_LOCATION) storage_save();'
- name: last-level-never-records-off
  build: dali2
  breaks: With a power-on level of MASK, gear that was off comes back at its last lit level.
  edits:
    - file: last_level.c
      from: '|| power_on_ticks_left) return;'
      to: '|| power_on_ticks_left || !level) return;'
- name: fade-to-off-makes-min-last-active
  build: dali2
  breaks: After a fade to off, GO TO LAST ACTIVE LEVEL goes to MIN instead of the level before the fade.
  edits:
    - file: levels.c
      from: 'fade.ends_off ? 0 : fade.target'
      to: fade.target
- name: long-extended-fade-overflows
  build: dali2
  breaks: Extended fade times of 11 minutes and more overflow 16 bits and run far too fast.
  edits:
    - file: extended_fade.c
      from: FadeTicks ticks = 1;
      to: uint16_t ticks = 1;
- name: extended-fade-beats-fast-fade
  build: dali2
  breaks: When both are set, the extended fade time is used instead of the fast fade time.
  edits:
    - file: edition.h
      from: device_fades(wanted) || extended_fade_fades(wanted)
      to: extended_fade_fades(wanted) || device_fades(wanted)
- name: new-limit-while-off-sets-limit-error
  build: dali2
  breaks: Storing MIN or MAX while the lamp is off sets limit error, though no level moved.
  edits:
    - file: levels.c
      from: if (level && (level < settings.min_level || level > settings.max_level))
      to: if (level < settings.min_level || level > settings.max_level)
- name: continuous-dim-while-off-revives-old-fade
  build: dali2
  breaks: CONTINUOUS UP or DOWN while off restarts whatever fade ran last, which lights the lamp.
  edits:
    - file: levels.c
      from: if (!level || level == limit) return;
      to: if (level == limit) return;
- name: frame-of-other-length-keeps-pair
  build: dali2
  breaks: A 24-bit or broken frame between the two copies does not break a send-twice pair.
  edits:
    - file: edition.h
      from: edition_hear_bad_frame() (repeat_ticks_left = 0)
      to: edition_hear_bad_frame()
- name: same-opcode-for-other-gear-keeps-pair
  build: dali2
  breaks: A frame for other gear between the two copies does not break the pair if its second byte is the same.
  edits:
    - file: pairs.c
      from: ' || address != first_address'
      to: ''
- name: dtr0-wraps-on-write-at-ff
  build: dali2
  breaks: A write at location FF wraps DTR0 to 00, though a read there stops.
  edits:
    - file: memory2.c
      from: if (dtr != UINT8_MAX) dtr++;
      to: if (is_write || dtr != UINT8_MAX) dtr++;
- name: query-dtr2-ends-write-enable
  build: dali2
  breaks: QUERY DTR2 ends write enable, unlike the other two DTR queries.
  edits:
    - file: memory2.c
      from: command == QUERY_DTR1 || command == QUERY_DTR2
      to: command == QUERY_DTR1 || special == QUERY_DTR2
- name: silent-write-needs-no-write-enable
  build: dali2
  breaks: WRITE MEMORY LOCATION - NO REPLY works without write enable, through missing brackets.
  edits:
    - file: memory2.c
      from: '} else if (is_write && is_write_enabled) {'
      to: '} else if (is_write_enabled && special == WRITE_MEMORY_LOCATION || special == WRITE_MEMORY_NO_REPLY) {'
- name: address-zero-obeys-unaddressed-broadcast
  build: dali2
  breaks: Gear with short address 0 also obeys the broadcast for unaddressed gear.
  edits:
    - file: edition.h
      from: settings.short_address == NO_ADDRESS
      to: (int8_t)settings.short_address <= 0
- name: identify-does-not-stop-fade
  build: dali2
  breaks: IDENTIFY DEVICE lets a running fade go on.
  edits:
    - file: levels.c
      from: ' || command == IDENTIFY_DEVICE'
      to: ''
- name: power-on-level-overrides-failure-level
  build: dali2
  breaks: With the bus low from power-on, the power-on level replaces the failure level just after it is taken.
  edits:
    - file: level.c
      from: if (settings.system_failure_level != MASK) level_jump_to(settings.system_failure_level);
      to: "if (settings.system_failure_level == MASK) return;\n    fade.ticks_left = 0;\n    show(within_limits(settings.system_failure_level));"
- name: dapc-mask-does-not-cancel-power-on-level
  build: dali2
  breaks: Level commands that set no level, such as DAPC MASK or UP, do not cancel the pending power-on level.
  edits:
    - file: levels.c
      from: '    power_on_ticks_left = 0;

        '
      to: ''
- name: reset-state-ignores-type-6-settings
  build: dali2
  breaks: The reset state stays true when only a type 6 setting has been changed.
  edits:
    - file: settings.c
      from: "bool settings_are_reset(void) {\n  for (uint8_t offset = 0; offset < RESET_BYTES;"
      to: "bool settings_are_reset(void) {\n  for (uint8_t offset = 0; offset <= offsetof(Settings, extended_fade_time);"
- name: reserved-bd-still-disables-compare
  build: dali2
  breaks: The reserved special command BD still starts physical selection during initialisation, and COMPARE goes silent.
  edits:
    - file: edition.h
      from: ' && address != 0xbd'
      to: ''
- name: status-says-lamp-on-during-lamp-failure
  build: dali2
  breaks: With the lamp out at a level above 0, status bit 2 says the lamp is on, though query 93 says no.
  edits:
    - file: commands.c
      from: if (lamp_is_lit()) bits |= 0x04;
      to: if (level) bits |= 0x04;
- name: device-type-enable-survives-dapc
  build: dali2
  breaks: A direct level for this gear does not use up ENABLE DEVICE TYPE, so a later extended command still works.
  edits:
    - file: led.c
      from: 'void device_take_frame(void) {

        '
      to: "void device_take_frame(void) {\n  if (is_direct_level()) return;\n"
