- name: physical-minimum-85
  builds: [edition0, edition1, dali2]
  takes: The physical minimum is 85 (1 %), which every source leaves to the maker.
  edits:
    - { file: settings.h, from: '#define PHYSICAL_MIN_LEVEL 1', to: '#define PHYSICAL_MIN_LEVEL 85' }
- name: physical-minimum-254
  builds: [edition0, edition1, dali2]
  alone: true
  takes: The physical minimum is 254, as in gear that only switches; the range PHM..MAX (BK, AM, ATM) allows it.
  edits:
    - { file: settings.h, from: '#define PHYSICAL_MIN_LEVEL 1', to: '#define PHYSICAL_MIN_LEVEL 254' }
- name: deaf-after-reset
  builds: [edition0, edition1, dali2]
  takes: The gear hears nothing for 290 to 300 ms after RESET, as PD0 and SIM allow.
  edits:
    - file: commands.c
      from: uint8_t first_data;
      to: "uint8_t first_data;\nstatic uint16_t reset_ticks_left;"
    - file: commands.c
      from: void commands_tick(void) {
      to: "void commands_tick(void) {\n  if (reset_ticks_left) reset_ticks_left--;"
    - file: commands.c
      from: address = frame >> 8;
      to: "if (reset_ticks_left) return;\n  address = frame >> 8;"
    - file: commands.c
      from: uint8_t index = data & 0x0f;
      to: "uint8_t index = data & 0x0f;\n  if (data == RESET) reset_ticks_left = 30;"
- name: deaf-after-save-and-bank-reset
  builds: [dali2]
  takes: The gear is deaf for 300 ms after SAVE PERSISTENT VARIABLES (PD, OX) and 9.9 s after RESET MEMORY BANK (PD).
  edits:
    - file: commands.c
      from: uint8_t first_data;
      to: "uint8_t first_data;\nstatic uint16_t busy_ticks_left;"
    - file: commands.c
      from: void commands_tick(void) {
      to: "void commands_tick(void) {\n  if (busy_ticks_left) busy_ticks_left--;"
    - file: commands.c
      from: address = frame >> 8;
      to: "if (busy_ticks_left) return;\n  address = frame >> 8;"
    - file: commands.c
      from: uint8_t index = data & 0x0f;
      to: "uint8_t index = data & 0x0f;\n  if (data == 0x22 || data == 0x24) busy_ticks_left = data == 0x22 ? 30 : 990;"
- name: deaf-at-power-on
  builds: [edition0, edition1, dali2]
  takes: The gear listens only from 490 ms after power-on, or 440 ms in DALI-2, inside the unconfirmed 500 and 450 ms.
  edits:
    - file: gear.c
      from: if (bits != 16) {
      to: "if (dali_rig_microseconds() - powered_at < (VERSION_NUMBER >= 8 ? 440000 : 490000)) return DALI_RIG_NO_ANSWER;\n  if (bits != 16) {"
    - file: gear.c
      from: static int answer;
      to: "static int answer;\nstatic uint64_t powered_at;"
    - file: gear.c
      from: void gear_power_on(void) {
      to: "void gear_power_on(void) {\n  powered_at = dali_rig_microseconds();"
- name: random-address-ready-late
  builds: [edition0, edition1, dali2]
  takes: The new random address appears only 80 to 90 ms after RANDOMISE, inside the 100 ms of PD0, PD and OX.
  edits:
    - file: commissioning.c
      from: static bool withdrawn;
      to: "static bool withdrawn;\nstatic uint8_t randomise_ticks_left;"
    - {
        file: commissioning.c,
        from: 'for (uint8_t index = 0; index < 3; index++) settings.random_address[index] = random_byte();',
        to: randomise_ticks_left = 9;,
      }
    - {
        file: commissioning.c,
        from: 'void commissioning_reset(void) {',
        to: 'void commissioning_reset(void) { randomise_ticks_left = 0;',
      }
    - file: commissioning.c
      from: void commissioning_tick(void) {
      to: "void commissioning_tick(void) {\n  if (randomise_ticks_left && !--randomise_ticks_left) {\n    for (uint8_t index = 0; index < 3; index++) settings.random_address[index] = random_byte();\n    storage_save();\n  }"
- name: saves-late
  builds: [edition0, edition1, dali2]
  takes: A store reaches the flash after 27 s, inside OX's 30 s for DALI-2; for the older editions no save time was found.
  edits:
    - { file: gear.c, from: '(VERSION_NUMBER >= 8 ? 20 * TICKS_PER_SECOND : 1)', to: (27 * TICKS_PER_SECOND) }
- name: timers-short
  builds: [edition0, edition1, dali2]
  takes: 'The power-on level comes at 550 ms, a bus failure at 500 ms (460 in DALI-2) and the end of initialisation at 13.6 min: the low ends of the unconfirmed tolerances.'
  edits:
    - { file: level.c, from: '#define POWER_ON_TICKS 60', to: '#define POWER_ON_TICKS 55' }
    - {
        file: level.c,
        from: '#define BUS_FAILURE_TICKS 52',
        to: '#define BUS_FAILURE_TICKS (VERSION_NUMBER >= 8 ? 46 : 50)',
      }
    - {
        file: commissioning.c,
        from: '#define INITIALISATION_SECONDS 900',
        to: '#define INITIALISATION_SECONDS 816',
      }
- name: timers-long
  builds: [edition0, edition1, dali2]
  alone: true
  takes: The power-on level comes at 650 ms (AT2 allows 660), a DALI-2 bus failure by 540 ms (OX and ZE allow 550) and the end of initialisation at 16.4 min (AM probes at 17).
  edits:
    - { file: level.c, from: '#define POWER_ON_TICKS 60', to: '#define POWER_ON_TICKS 65' }
    - {
        file: level.c,
        from: '#define BUS_FAILURE_TICKS 52',
        to: '#define BUS_FAILURE_TICKS (VERSION_NUMBER >= 8 ? 53 : 52)',
      }
    - {
        file: commissioning.c,
        from: '#define INITIALISATION_SECONDS 900',
        to: '#define INITIALISATION_SECONDS 984',
      }
- name: fades-slow
  builds: [edition0, edition1, dali2]
  takes: Fade times are long and fade rates slow, by 8 % in DALI-2 and about 15 % before it, inside the unconfirmed tolerances.
  edits:
    - {
        file: level.c,
        from: 'FADE_TICKS[settings.fade_time]',
        to: '(uint32_t)FADE_TICKS[settings.fade_time] * (VERSION_NUMBER >= 8 ? 108 : 116) / 100',
      }
    - {
        file: level.c,
        from: 'FADE_RATE[settings.fade_rate]',
        to: '((uint32_t)FADE_RATE[settings.fade_rate] * (VERSION_NUMBER >= 8 ? 92 : 86) + 50) / 100',
      }
- name: fades-fast
  builds: [edition0, edition1, dali2]
  alone: true
  takes: Fade times are short and fade rates fast, by 8 % in DALI-2 and about 15 % before it, inside the unconfirmed tolerances.
  edits:
    - {
        file: level.c,
        from: 'FADE_TICKS[settings.fade_time]',
        to: '(uint32_t)FADE_TICKS[settings.fade_time] * (VERSION_NUMBER >= 8 ? 92 : 86) / 100',
      }
    - {
        file: level.c,
        from: 'FADE_RATE[settings.fade_rate]',
        to: '((uint32_t)FADE_RATE[settings.fade_rate] * (VERSION_NUMBER >= 8 ? 108 : 116) + 50) / 100',
      }
- name: fade-time-0-is-a-short-fade
  builds: [edition0, edition1]
  takes: Fade time 0 is a fade of 0.4 s, since PD0 and AM say only that it is under 0.7 s.
  edits:
    - {
        file: level.c,
        from: if (settings.fade_time == 0) level_jump_to(wanted);,
        to: 'if (settings.fade_time == 0) level_fade_over(wanted, 40);',
      }
- name: lamp-has-a-start-up
  builds: [edition0, edition1, dali2]
  takes: For 300 ms after it is switched on the lamp is starting, so QUERY ACTUAL LEVEL gives MASK (PD0, OX) and lamp on is false (OX).
  edits:
    - file: level.c
      from: bool limit_error;
      to: "bool limit_error;\nuint8_t start_up_ticks_left;"
    - file: level.c
      from: static void show(uint8_t new_level) {
      to: "static void show(uint8_t new_level) {\n  if (!new_level || !level) start_up_ticks_left = new_level ? 30 : 0;"
    - file: level.c
      from: void level_tick(void) {
      to: "void level_tick(void) {\n  if (start_up_ticks_left) start_up_ticks_left--;"
    - file: level.h
      from: extern bool limit_error;
      to: "extern bool limit_error;\nextern uint8_t start_up_ticks_left;"
    - {
        file: commands.c,
        from: level != 0 && !lamp_failed,
        to: level != 0 && !lamp_failed && !start_up_ticks_left,
      }
    - {
        file: commands.c,
        from: 'lamp_failed ? MASK : level',
        to: 'lamp_failed || start_up_ticks_left ? MASK : level',
      }
- name: coarse-dimming-curve
  builds: [edition0, edition1, dali2]
  takes: The light comes in 770 equal steps, so low levels are alike and level 1 is 30 % high, as on DRM004; the curve's formula is unconfirmed.
  edits:
    - {
        file: gear.c,
        from: 'pow(10, (lamp_level - 1) * 3.0 / 253 - 3)',
        to: 'round(770 * pow(10, (lamp_level - 1) * 3.0 / 253 - 3)) / 770',
      }
- name: send-twice-window-long
  builds: [edition0, edition1]
  takes: Copies pair up to 130-140 ms apart, short of the 150 ms that must fail (PD0, AM, REN).
  edits:
    - { file: commands.c, from: '#define REPEAT_TICKS 12', to: '#define REPEAT_TICKS 14' }
- name: send-twice-window-short
  builds: [dali2]
  takes: Copies pair only up to about 97 ms of settling, just over the 94 ms that must pair (TI, OX).
  edits:
    - { file: pairs.c, from: '#define LONGEST_PAIR_MS 114', to: '#define LONGEST_PAIR_MS 111' }
- name: orphan-opens-no-pair
  builds: [edition0, edition1]
  takes: After a frame has cancelled a pair, the orphaned second copy starts no new window, as in ST.
  edits:
    - file: commands.c
      from: uint8_t first_data;
      to: "uint8_t first_data;\nstatic uint8_t orphan_ticks_left;"
    - file: commands.c
      from: void commands_tick(void) {
      to: "void commands_tick(void) {\n  if (orphan_ticks_left) orphan_ticks_left--;"
    - file: commands.c
      from: if (repeat_ticks_left) {
      to: "if (repeat_ticks_left) {\n    if (address != first_address || data != first_data) orphan_ticks_left = repeat_ticks_left;"
    - file: commands.c
      from: if (!must_come_twice()) return true;
      to: "if (!must_come_twice()) return true;\n  if (orphan_ticks_left && address == first_address && data == first_data) {\n    orphan_ticks_left = 0;\n    return false;\n  }"
- name: obeys-start-of-long-frame
  builds: [edition0, edition1]
  takes: The first 16 bits of a longer frame are obeyed, which the notes forbid before DALI-2 only by inference (C).
  edits:
    - file: gear.c
      from: if (bits != 16) {
      to: "if (bits > 16 && bits <= 32) {\n    frame >>= bits - 16;\n    bits = 16;\n  }\n  if (bits != 16) {"
- name: needs-9-ms-between-frames
  builds: [dali2]
  takes: Outside a send-twice pair, a frame with under 9 ms of settling after a good frame is missed, as in AT2 (2.4 ms is only C).
  edits:
    - file: gear.c
      from: static int answer;
      to: "static int answer;\nstatic uint64_t ready_at;"
    - file: gear.c
      from: commands_handle_frame((uint16_t)frame);
      to: "if (!repeat_ticks_left && dali_rig_microseconds() < ready_at) return answer;\n  ready_at = dali_rig_microseconds() + 22700;\n  commands_handle_frame((uint16_t)frame);"
- name: dimming-clears-power-failure
  builds: [edition0, edition1]
  takes: UP, DOWN, STEP UP and STEP DOWN clear the power failure bit, as in AM.
  edits:
    - file: commands.c
      from: static void control_level(void) {
      to: "static void control_level(void) {\n  if (data >= UP && data <= STEP_DOWN) power_failure = false;"
- name: mask-keeps-power-failure
  builds: [dali2]
  takes: DAPC MASK and a MASK scene leave the power failure bit set, on which the DALI-2 sources split.
  edits:
    - file: commands.c
      from: edition_hear_frame();
      to: "edition_hear_frame();\n  bool keeps_power_failure = power_failure && !is_special() && ((address & 1) ? (data & 0xf0) == GO_TO_SCENE && settings.scenes[data & 0x0f] == MASK : data == MASK);"
    - file: commands.c
      from: else answer_query();
      to: "else answer_query();\n  if (keeps_power_failure) power_failure = true;"
- name: reset-state-counts-level
  builds: [edition0]
  takes: The reset state needs an actual level of 254 too, which the notes leave unsettled for edition 0.
  edits:
    - file: settings.c
      from: '#include "storage.h"'
      to: "#include \"storage.h\"\n#include \"level.h\""
    - file: settings.c
      from: bool settings_are_reset(void) {
      to: "bool settings_are_reset(void) {\n  if (level != HIGHEST_LEVEL) return false;"
- name: reset-state-counts-search-address
  builds: [dali2]
  takes: The reset state needs a search address of FFFFFF too, on which the DALI-2 sources split.
  edits:
    - { file: commissioning.c, from: 'static uint8_t search_address[3];', to: 'uint8_t search_address[3];' }
    - file: settings.c
      from: bool settings_are_reset(void) {
      to: "bool settings_are_reset(void) {\n  extern uint8_t search_address[3];\n  if ((search_address[0] & search_address[1] & search_address[2]) != 0xff) return false;"
- name: fade-settings-masked
  builds: [edition0]
  takes: Fade time and rate keep the DTR's low four bits and a rate of 0 is ignored, as ATM and DRM004 do; edition 0 probably leaves it undefined.
  edits:
    - { file: commands.c, from: 'settings.fade_time = clamp(0, 15);', to: settings.fade_time = dtr & 0x0f; }
    - {
        file: commands.c,
        from: 'settings.fade_rate = clamp(1, 15);',
        to: if (dtr & 0x0f) settings.fade_rate = dtr & 0x0f;,
      }
- name: dtr-not-0-at-power-on
  builds: [edition0, edition1]
  takes: The DTR is FF at power-on and edition 0's RESET clears it; the notes fix the first only for DALI-2 and the second only from edition 1.
  edits:
    - { file: commands.c, from: uint8_t dtr;, to: uint8_t dtr = 0xff; }
    - file: commands.c
      from: settings_reset();
      to: "settings_reset();\n    if (VERSION_NUMBER == 0) dtr = 0;"
- name: new-limit-stops-fade
  builds: [edition0, edition1]
  takes: A new MIN or MAX stops a running fade, as AT2 does; nothing was found for the older editions.
  edits:
    - file: level.c
      from: edition_see_new_limits();
      to: "edition_see_new_limits();\n  fade.ticks_left = 0;"
- name: no-fade-between-off-and-min
  builds: [edition0, edition1]
  takes: A fade from off to MIN or from MIN to off is over at once; only for DALI-2 (AT2) was a rule found.
  edits:
    - {
        file: level.c,
        from: wanted == MASK || wanted == level,
        to: wanted == MASK || wanted == level || (!level && within_limits(wanted) == settings.min_level) || (!wanted && level == settings.min_level),
      }
- name: power-on-level-beats-dead-bus
  builds: [edition0, edition1]
  takes: With the bus low from power-on, the power-on level still follows the failure level; only for DALI-2 (AT2) was a rule found.
  edits:
    - file: level.c
      from: if (settings.system_failure_level != MASK) level_jump_to(settings.system_failure_level);
      to: "uint8_t waiting = power_on_ticks_left;\n    if (settings.system_failure_level != MASK) level_jump_to(settings.system_failure_level);\n    power_on_ticks_left = waiting;"
- name: mask-scene-stops-fade
  builds: [edition1]
  takes: A MASK scene stops a running fade, as in ST.
  edits:
    - file: commands.c
      from: if (scene != MASK) level_fade_to(scene);
      to: "if (scene != MASK) level_fade_to(scene);\n    else level_jump_to(MASK);"
- name: mask-scene-restarts-fade
  builds: [edition1]
  alone: true
  takes: A MASK scene starts a running fade's time again, as in AM.
  edits:
    - file: commands.c
      from: if (scene != MASK) level_fade_to(scene);
      to: "if (scene != MASK) level_fade_to(scene);\n    else if (level_is_fading() && fade.ticks != RATE_SCALE) {\n      fade.steps = fade.target > level ? fade.target - level : level - fade.target;\n      fade.ticks_left = fade.ticks;\n      fade.progress = fade.ticks / 2;\n    }"
- name: step-at-limit-sets-limit-error
  builds: [dali2]
  takes: UP, DOWN or a step at its limit sets limit error, both ways, as in AT2.
  edits:
    - file: commands.c
      from: static void control_level(void) {
      to: "static void control_level(void) {\n  if (level == settings.max_level && (data == UP || data == STEP_UP || data == ON_AND_STEP_UP)) limit_error = true;\n  if (level == settings.min_level && (data == DOWN || data == STEP_DOWN)) limit_error = true;"
- name: clamped-store-overwrites-dtr
  builds: [dali2]
  takes: A clamped store leaves the clamped value in DTR0, as in AT2 and TI.
  edits:
    - { file: commands.c, from: if (dtr < lowest) return lowest;, to: if (dtr < lowest) return dtr = lowest; }
    - {
        file: commands.c,
        from: if (dtr > highest) return highest;,
        to: if (dtr > highest) return dtr = highest;,
      }
    - { file: extended_fade.c, from: store(dtr);, to: 'store(dtr = dtr > LONGEST ? 0 : dtr);' }
- name: initialise-undoes-withdraw
  builds: [dali2]
  takes: A second INITIALISE brings withdrawn gear back, as the models in OX and FL do.
  edits:
    - file: commissioning.c
      from: seconds_left = INITIALISATION_SECONDS;
      to: "withdrawn = false;\n  seconds_left = INITIALISATION_SECONDS;"
- name: initialise-for-others-ends-state
  builds: [dali2]
  takes: An INITIALISE for other gear ends this gear's initialisation state, as in AT2.
  edits:
    - file: commissioning.c
      from: static void initialise(uint8_t who) {
      to: "static void initialise(uint8_t who) {\n  if (who != ALL_GEAR && who != settings_encoded_address()) seconds_left = 0;"
- name: second-byte-must-be-0
  builds: [dali2]
  takes: TERMINATE, RANDOMISE, COMPARE, WITHDRAW and QUERY SHORT ADDRESS are ignored unless their second byte is 00, as the decoders of PD and SH want.
  edits:
    - file: commissioning.c
      from: if (command == INITIALISE) initialise(data);
      to: "if (data && (command == TERMINATE || command == RANDOMISE || command == COMPARE || command == WITHDRAW || command == QUERY_SHORT_ADDRESS)) return;\n  if (command == INITIALISE) initialise(data);"
- name: no-physical-selection
  builds: [edition1]
  takes: The LED driver has no physical selection and says so in feature bit 7, which PD and AT2 allow for type 6.
  edits:
    - {
        file: edition.h,
        from: '#define HAS_PHYSICAL_SELECTION true',
        to: '#define HAS_PHYSICAL_SELECTION false',
      }
    - { file: commissioning.c, from: selecting_physically = !selecting_physically;, to: '' }
- name: makers-mode-survives-reset
  builds: [dali2]
  takes: The gear has a maker's operating mode 80, which RESET keeps, as in AT2 and TI.
  edits:
    - { file: edition.h, from: uint8_t last_level;, to: uint8_t last_level; uint8_t operating_mode; }
    - file: dali2.c
      from: '#include "link.h"'
      to: "#include \"link.h\"\n#include \"settings.h\""
    - file: dali2.c
      from: if (command == QUERY_OPERATING_MODE) link_answer(STANDARD_MODE);
      to: "if (command == 0x23 && (dtr == STANDARD_MODE || dtr == 0x80)) settings.operating_mode = dtr;\n  if (command == 0xa6) answer_if(settings.operating_mode == 0x80);\n  if (command == QUERY_OPERATING_MODE) link_answer(settings.operating_mode == 0x80 ? 0x80 : STANDARD_MODE);"
- name: identify-another-way
  builds: [dali2]
  takes: Identification lasts 9.2 s (OX allows 1 s either way), blinks slowly between dark and full, and is ended by a query, as in AT2.
  edits:
    - { file: identify.c, from: '#define IDENTIFY_TICKS 1000', to: '#define IDENTIFY_TICKS 920' }
    - { file: identify.c, from: '#define BLINK_TICKS 16', to: '#define BLINK_TICKS 64' }
    - { file: identify.c, from: '? HIGHEST_LEVEL : PHYSICAL_MIN_LEVEL', to: '? HIGHEST_LEVEL : 0' }
    - file: identify.c
      from: ticks_left = recalled = 0;
      to: "ticks_left = recalled = 0;\n  else if (special != INITIALISE) ticks_left = 0;"
- name: identify-without-light
  builds: [dali2]
  alone: true
  takes: IDENTIFY DEVICE does not use the lamp, as with a buzzer, since the signal is the maker's choice (OX).
  edits:
    - { file: identify.c, from: if (ticks_left) lamp_show(, to: if (false) lamp_show( }
- name: other-gears-frame-uses-up-device-type
  builds: [dali2]
  takes: A frame for other gear uses up ENABLE DEVICE TYPE, as in SIM and G2.
  edits:
    - file: led.c
      from: static bool is_enabled;
      to: "static bool is_enabled;\nvoid device_disable(void) { is_enabled = false; }"
    - file: commands.c
      from: uint8_t first_data;
      to: "uint8_t first_data;\nvoid device_disable(void);"
    - file: commands.c
      from: edition_hear_frame();
      to: "edition_hear_frame();\n  if (!is_for_this_gear()) device_disable();"
- name: led-driver-without-features
  builds: [edition1, dali2]
  takes: The driver is a DC amplitude dimmer with no open-circuit detection or current protector and a least fast fade time of 27, all the maker's choice (PD, AT2).
  edits:
    - {
        file: ratings.h,
        from: '#define GEAR_TYPE 0x05 /* its own supply, from AC */',
        to: '#define GEAR_TYPE 0x08',
      }
    - { file: ratings.h, from: '#define MODES 0x01     /* PWM */', to: '#define MODES 0x06' }
    - { file: ratings.h, from: '0x92 : 0x12) /* open circuit, current protector */', to: '0x80 : 0)' }
    - { file: ratings.h, from: '#define MIN_FAST_FADE_TIME 4', to: '#define MIN_FAST_FADE_TIME 27' }
    - { file: led.c, from: 'lamp_failed ? OPEN_CIRCUIT : 0', to: '0' }
    - { file: led.c, from: answer_if(lamp_failed), to: answer_if(false) }
    - { file: led.c, from: answer_if(!settings.is_protector_off), to: answer_if(false) }
    - { file: led.c, from: settings.is_protector_off = true, to: settings.is_protector_off = false }
- name: two-device-types
  builds: [dali2]
  takes: The gear has types 6 and 50 (only its version query), so QUERY DEVICE TYPE gives MASK and QUERY NEXT DEVICE TYPE lists them (DA, PD, G2, OX).
  edits:
    - file: commands.c
      from: uint8_t first_data;
      to: "uint8_t first_data;\nstatic uint8_t next_type, type_due;\nstatic bool is_type_50_next, is_type_50;"
    - file: commands.c
      from: data = frame;
      to: "data = frame;\n  type_due = next_type;\n  next_type = 0;\n  is_type_50 = is_type_50_next;\n  is_type_50_next = address == 0xc1 && data == 50;"
    - file: commands.c
      from: link_answer(DEVICE_TYPE);
      to: "link_answer(MASK);\n    next_type = DEVICE_TYPE;\n    break;\n  case 0xa7:\n    if (type_due) link_answer(type_due);\n    next_type = type_due == DEVICE_TYPE ? 50 : type_due == 50 ? 0xfe : 0;\n    break;\n  case 0xff:\n    if (is_type_50) link_answer(0x08);"
- name: no-device-type-or-bank-1
  builds: [dali2]
  alone: true
  takes: The gear has no device type (FE, as DA and PD allow in DALI-2), an unknown light source (253) and no memory bank 1, which is optional.
  edits:
    - { file: device.h, from: '#define DEVICE_TYPE 6', to: '#define DEVICE_TYPE 0xfe' }
    - { file: device.h, from: '#define LIGHT_SOURCE_TYPE 6 /* LED */', to: '#define LIGHT_SOURCE_TYPE 253' }
    - { file: device.h, from: '#define LAST_BANK 1', to: '#define LAST_BANK 0' }
    - { file: led.c, from: special == ENABLE_DEVICE_TYPE && data == DEVICE_TYPE, to: 'false' }
- name: banks-as-st-has-them
  builds: [edition1]
  takes: Bank 1 ends at 0F, which can be written while locked, and write enable ends after that location, as in ST; bank 0 has four bytes of the maker's (PD).
  edits:
    - { file: bank1.c, from: '#define LAST_LOCATION 0x10', to: '#define LAST_LOCATION 0x0f' }
    - {
        file: bank1.c,
        from: else if (lock == UNLOCKED),
        to: else if (lock == UNLOCKED || dtr == LAST_LOCATION),
      }
    - file: memory1.c
      from: link_answer(data);
      to: "link_answer(data);\n    if (dtr == stored(0)) is_write_enabled = false;"
    - { file: memory1.c, from: '{0x0e,', to: '{0x12,' }
    - { file: memory1.c, from: 'SERIAL_NUMBER}', to: 'SERIAL_NUMBER, 0x12, 0x00, 0xff, 0x55}' }
- name: lock-byte-is-stored
  builds: [edition1]
  takes: Bank 1's lock byte outlives a power cycle; only DALI-2 (AT2) is known to lock at power-on.
  edits:
    - { file: bank1.c, from: static uint8_t lock = LOCKED;, to: '#define lock settings.bank1[LOCK_LOCATION]' }
- name: no-bank-1
  builds: [edition1]
  alone: true
  takes: There is no memory bank 1, which the notes take to be optional.
  edits:
    - { file: device.h, from: '#define LAST_BANK 1', to: '#define LAST_BANK 0' }
    - { file: bank1.c, from: dtr1 != 1 ||, to: true || }
- name: longer-banks
  builds: [dali2]
  takes: Bank 0 runs to 1C (OX) and bank 1 to 77 (PD), and bank 1 answers at location 01, which is the maker's choice.
  edits:
    - { file: memory2.c, from: '{0x1a,', to: '{0x1c,' }
    - { file: memory2.c, from: 'UNUSED, 0, 1, 0}', to: 'UNUSED, 0, 1, 0, 0xff, 0}' }
    - { file: memory2.c, from: dtr != GAP &&, to: (dtr != GAP || dtr1) && }
    - { file: bank1.c, from: '#define LAST_LOCATION 0x10', to: '#define LAST_LOCATION 0x77' }
- name: bank-reset-erases-data
  builds: [dali2]
  takes: RESET MEMORY BANK sets an unlocked bank 1's data back to FF; that the data survives is only C, unsourced.
  edits:
    - file: bank1.c
      from: void bank1_reset(void) {
      to: "void bank1_reset(void) {\n  if (dtr <= LAST_BANK && lock == UNLOCKED) {\n    for (uint8_t location = LOCK_LOCATION + 1; location <= LAST_LOCATION; location++) settings.bank1[location] = 0xff;\n  }"
- name: edition-of-2014
  builds: [dali2]
  takes: The gear is version 08 with type 6 version 01, and CONTINUOUS UP and DOWN are reserved, as in AT2.
  edits:
    - { file: edition.h, from: '#define VERSION_NUMBER 0x09', to: '#define VERSION_NUMBER 0x08' }
    - { file: edition.h, from: '#define LED_VERSION_NUMBER 0x08', to: '#define LED_VERSION_NUMBER 0x01' }
    - file: levels.c
      from: void levels_take_frame(void) {
      to: "void levels_take_frame(void) {\n  if (command == CONTINUOUS_UP || command == CONTINUOUS_DOWN) return;"
- name: edition-of-2022
  builds: [dali2]
  alone: true
  takes: The gear is version 0C and has no SAVE PERSISTENT VARIABLES, which the 2022 edition removed (IEC, SH).
  edits:
    - { file: edition.h, from: '#define VERSION_NUMBER 0x09', to: '#define VERSION_NUMBER 0x0c' }
    - { file: dali2.c, from: if (command == SAVE_PERSISTENT_VARIABLES) storage_flush();, to: '' }
    - { file: levels.c, from: 'command == SAVE_PERSISTENT_VARIABLES || ', to: '' }
