# For each built-in test, a fault that it must fail by its own rule, while the tests that it leans on pass.
# A key is the ids of one test or more, or `explore` for each of that suite's by itself. A fault is either of:
# - a list of texts in the firmware's source, each followed by its replacement;
# - C that runs before the gear carries out a frame. In it `op` is the opcode and `dapc` the direct level, or else -1,
#   and `n` is a static int.
# The first four builds are for the host, and far the quicker.

edition0:
  broadcast-level: if (address == 0xfe) return;
  broadcast-command: if (address == 0xff && op == RECALL_MIN_LEVEL) return;
  other-address-level:
    ['number == settings.short_address', 'number == settings.short_address || address == 0x54']
  other-address-command:
    ['number == settings.short_address', 'number == settings.short_address || (address == 0x55 && !data)']
  address-store: if (op == STORE_SHORT_ADDRESS && dtr == 43) return;
  address-63: if (address == 0x7e) return;
  address-delete: if (op == QUERY_MISSING_SHORT_ADDRESS) return;
  address-none-broadcast: if (address == 0xfe && settings.short_address == NO_ADDRESS) return;
  address-top-bit: ['(encoded & 0x81) == 0x01', 'encoded & 1']
  address-even: ['(encoded & 0x81) == 0x01', 'encoded < 0x80']

  commands-unanswered: if (op == STEP_UP) link_answer(YES);
  frames-back-to-back: if (op == STEP_UP && ++n == 20) return;
  frame-after-status: if (n == QUERY_STATUS && data == ADD_TO_GROUP) settings.groups[0] = 1; n = op;

  fade-time-0: ['== 0) level_jump_to(wanted);', '== 0) level_fade_over(wanted, wanted == 1 ? 100 : 1);']
  fade-time-1: [' 71,', ' 100,']
  fade-time-2: ['71, 100,', '71, 141,']
  fade-time-3: [' 141,', ' 200,']
  fade-time-4: ['141, 200,', '141, 283,']
  fade-time-5: [' 283,', ' 400,']
  fade-time-6: ['283, 400,', '283, 566,']
  fade-time-7: [' 566,', ' 800,']
  fade-time-8: [' 800,', ' 1131,']
  fade-time-9: [' 1131,', ' 1600,']
  fade-time-10: [' 1600,', ' 2263,']
  fade-time-11: [' 2263,', ' 3200,']
  fade-time-12: [' 3200,', ' 4525,']
  fade-time-13: [' 4525,', ' 6400,']
  fade-time-14: [' 6400,', ' 9051,']
  fade-time-15: [' 9051}', ' 2498}']
  fade-with-queries: if (op == QUERY_MIN_LEVEL) level_jump_to(MASK);
  fade-rate-1: [' 3578,', ' 2530,']
  fade-rate-2: [' 2530,', ' 1789,']
  fade-rate-3: [' 1789,', ' 1265,']
  fade-rate-4: [' 1265,', ' 894,']
  fade-rate-5: [' 894,', ' 633,']
  fade-rate-6: [' 633,', ' 447,']
  fade-rate-7: [' 447,', ' 316,']
  fade-rate-8: [' 316,', ' 158,']
  fade-rate-9: [' 224,', ' 112,']
  fade-rate-10: [' 158,', ' 316,']
  fade-rate-11: [' 112,', ' 224,']
  fade-rate-12: [' 79,', ' 158,']
  fade-rate-13: [' 56,', ' 158,']
  fade-rate-14: [' 40,', ' 112,']
  fade-rate-15: [' 28}', ' 112}']
  fade-rate-down:
    ['level_dim_towards(settings.min_level);', 'level_dim_towards(settings.min_level); fade.steps *= 2;']
  fade-rate-held: if (op == UP && level_is_fading()) fade.progress += 3000;
  fade-rate-held-slow:
    ['!level_is_fading() || fade.ticks != RATE_SCALE', 'settings.fade_rate > 12 || !level_is_fading()']
  fade-up: ['fade.target > level ? fade.target - level', 'fade.target > level ? 253']
  fade-to-off: ['&& fade.ends_off) show(0)', '&& 0) show(0)']
  fade-off-stays-off: ['wanted == MASK || wanted == level', 'wanted == MASK']
  fade-from-off: ['if (level == 0) show(settings.min_level);', '']
  fade-from-off-no-error: ['if (level == 0) show(', 'if (level == 0) limit_error = true, show(']
  fade-limit-error-at-once: ['fade.target = accept(wanted);', 'fade.target = within_limits(wanted);']
  fade-clamped-target: ['fade.target > level ? fade.target - level', 'fade.target > level ? wanted - level']
  fade-mask-stops: if (dapc == MASK) return;
  fade-ended-by-command: if (op == RECALL_MAX_LEVEL && level_is_fading()) return;
  fade-time-change: if (op == STORE_FADE_TIME) fade.steps /= 16;
  fade-after-slow-fade: ['fade.progress = fade.ticks / 2;', '']
  fade-rate-after-slow-fade: ['!level_is_fading() || fade.ticks != RATE_SCALE', 'fade.ticks <= RATE_SCALE']
  fade-with-status: if (op == QUERY_STATUS && fade.ticks_left < 10) level_jump_to(MASK);

  bus-failure-acts: ['  watch_bus();', '']
  bus-failure-short-breaks: ['BUS_FAILURE_TICKS 52', 'BUS_FAILURE_TICKS 26']
  bus-failure-close-breaks:
    [
      '    link_saw_start_bit = false;',
      'link_saw_start_bit = false; static int highs; if (!bus_is_high()) highs = 0; if (++highs < 3) return;',
      'BUS_FAILURE_TICKS 52',
      'BUS_FAILURE_TICKS 40',
    ]
  bus-failure-stored-level: ['level_jump_to(settings.system_failure_level)', 'level_jump_to(254)']
  bus-failure-mask:
    [
      'if (settings.system_failure_level != MASK)',
      'if (settings.system_failure_level == MASK) show(254); else',
    ]
  bus-failure-clamped bus-failure-clamped-to-min:
    ['level_jump_to(settings.system_failure_level)', 'show(settings.system_failure_level)']
  lamp-failure-query: if (op == QUERY_LAMP_FAILURE) return;
  lamp-failure-status: ['if (lamp_failed) bits |= 0x02;', '']
  lamp-failure-level: ['lamp_failed ? MASK : level', 'level']
  lamp-failure-power-on: ['level != 0 && !lamp_failed', 'level != 0']

  factory-settings: ['ERASED) settings_reset();', 'ERASED) settings_reset(), settings.scenes[15] = 0;']
  first-queries: if (op == QUERY_LAMP_POWER_ON && !n++) return;
  first-level-commands: if (dapc == 128 && power_failure && !n++) return;
  first-configuration: if (op == REMOVE_FROM_GROUP + 2 && !n++ && dtr == 254) return;
  first-addressing: if (address == 0xa3) n = 1; if (address == 0xab && !n++) return;

  group-join-all: if (op == ADD_TO_GROUP + 9) return;
  group-leave-all: if (op == REMOVE_FROM_GROUP + 9) return;
  group-repeat: ['&= ~group_bit(index)', '^= group_bit(index)']
  group-join-only: if (op == ADD_TO_GROUP + 8) settings.power_on_level = 1;
  group-addressing: if (address == 0x8a) return;
  group-commands: if (address > 0x80 && op == OFF) return;

  initialise-all: ['who != ALL_GEAR && ', '']
  initialise-own-address: [' && who != settings_encoded_address()', '']
  initialise-other-address: ['who != ALL_GEAR && who != settings_encoded_address()', '0']
  initialise-unaddressed: if (address == INITIALISE && data == MASK) return;
  initialise-ff-addressed: ['who != ALL_GEAR &&', 'who != ALL_GEAR && who != MASK &&']
  terminate: if (address == TERMINATE) return;
  initialise-15-minutes: ['INITIALISATION_SECONDS 900', 'INITIALISATION_SECONDS 450']
  initialise-retrigger: if (address == INITIALISE && seconds_left) return;
  uninitialised-verify: ['if (!seconds_left) return;', 'if (!seconds_left && command != 0xb9) return;']
  uninitialised-randomise: ['if (!seconds_left) return;', 'if (!seconds_left && command != 0xa7) return;']
  uninitialised-queries: ['if (!seconds_left) return;', 'if (!seconds_left && command != 0xbb) return;']
  uninitialised-search: ['if (!seconds_left) return;', 'if (!seconds_left && command != 0xb1) return;']
  uninitialised-program: ['if (!seconds_left) return;', 'if (!seconds_left && command != 0xb7) return;']

  level-direct: if (dapc == 253) return;
  level-zero: if (dapc == 0) return;
  level-from-off: if (dapc > 0 && dapc < 254 && !level) return;
  level-mask: if (dapc == MASK) data = 254;
  level-above-max: ['if (wanted > settings.max_level) return settings.max_level;', '']
  level-below-min: ['if (wanted < settings.min_level) return settings.min_level;', '']
  off-immediate: ['level_jump_to(0);', 'level_fade_to(0);']
  recall-max: ['level_jump_to(settings.max_level);', 'level_fade_to(settings.max_level);']
  recall-min: ['level_jump_to(settings.min_level);', 'level_fade_to(settings.min_level);']
  recall-max-from-off recall-min-from-off: if ((op == RECALL_MAX_LEVEL || op == RECALL_MIN_LEVEL) && !level) return;
  step-up step-down on-and-step-up step-down-and-off: if (op == 3 || op == 4 || op == 7 || op == 8) return;
  step-immediate: ['level_jump_to(level + 1);', 'level_fade_to(level + 1);']
  step-up-at-max on-and-step-up-at-max: if ((op == 3 || op == 8) && level == settings.max_level) limit_error = true;
  step-down-at-min: if (op == STEP_DOWN) data = STEP_DOWN_AND_OFF;
  step-down-and-off-at-min: if (op == STEP_DOWN_AND_OFF) data = STEP_DOWN;
  on-and-step-up-from-off: if (op == ON_AND_STEP_UP) data = STEP_UP;
  step-up-while-off: if (op == STEP_UP) data = ON_AND_STEP_UP;
  step-down-while-off step-down-and-off-while-off: if ((op == 4 || op == 7) && !level) data = RECALL_MIN_LEVEL;
  up-dims down-dims: if (op == UP || op == DOWN) return;
  up-while-off down-while-off: ['level == 0 || level == limit', 'level == limit']
  up-stops-at-max: ['level_dim_towards(settings.max_level)', 'level_dim_towards(254)']
  down-stops-at-min: ['level_dim_towards(settings.min_level)', 'level_dim_towards(1)']
  up-near-limit: ['fade.ticks_left = DIM_TICKS;', 'fade.ticks_left = DIM_TICKS * (level == 253 ? 100 : 1);']

  light-grows: ['lamp_level = new_level;', 'lamp_level = new_level > 230 ? 254 : new_level;']
  light-curve: ['pow(10, (lamp_level - 1) * 3.0 / 253 - 3)', 'lamp_level / 254.0']
  light-steady-in-queries: if (op == QUERY_LAMP_FAILURE) lamp_show(254);

  length-8: ['if (bits != 16) {', 'if (bits == 8) dtr = frame; if (bits != 16) {']
  length-15: ['if (bits != 16) {', 'if (bits == 15) frame *= 2; else if (bits != 16) {']
  length-24: ['bits != 16', 'bits != 16 && bits != 24']
  length-17 length-25 length-32: ['bits != 16', 'bits < 16 || bits == 24']
  gap-after-command:
    [
      '  answer = DALI_RIG_NO_ANSWER;',
      'static double last; double gap = dali_rig_microseconds() - last; last += gap; if (answer < 0 && gap < 25500 && (frame & 0xff) == 0x98 && dtr == 0x55) return -1; answer = -1;',
    ]

  example-broadcast-level: if (address == 0xfe && data == 0xe6) return;
  example-full-level: if (dapc == 254 && level == 128) return;
  example-dim-up: if (address == 0xff && op == UP) return;
  example-off: if (op == OFF) return;
  example-lamp-works: if (dapc >= 0 || op == RECALL_MAX_LEVEL) n = dapc > 0; if (op == QUERY_LAMP_FAILURE && n) link_answer(YES);
  application-finds: if (op == QUERY_STATUS) return;
  application-sets: if (op == STORE_ACTUAL_LEVEL_IN_DTR && settings.fade_time) return;
  application-selects: if (op == GO_TO_SCENE + 6) return;

  power-on-lights: ['edition_power_on_level()))', 'edition_power_on_level() - 1))']
  power-on-stored-level: ['within_limits(edition_power_on_level())', 'within_limits(254)']
  power-on-clamped power-on-clamped-to-min:
    ['within_limits(edition_power_on_level())', 'edition_power_on_level()']
  power-on-delay: ['POWER_ON_TICKS 60', 'POWER_ON_TICKS 150']
  power-on-level-yields: ['  power_on_ticks_left = 0;', '']
  power-on-with-status: if (op == QUERY_STATUS) power_on_ticks_left = 0;
  persist-settings: ['  storage_load();', 'storage_load(); settings.fade_time = 0;']
  persist-scenes: ['  storage_load();', 'storage_load(); settings.scenes[15] = MASK;']
  persist-address:
    ['  storage_load();', 'storage_load(); if (settings.short_address == 42) settings.short_address = 0;']
  persist-programmed-address:
    [
      'if (is_selected()) settings_set_short_address(data);',
      'if (is_selected()) settings_set_short_address(data); break;',
    ]
  persist-random-address: ['  storage_load();', 'storage_load(); settings.random_address[1] = 0xff;']
  power-failure-set: ['  power_failure = true;', '']
  power-failure-level: ["level_fade_to(data);\n    power_failure = false;", 'level_fade_to(data);']
  power-failure-commands: ["level_fade_to(scene);\n    power_failure = false;", 'level_fade_to(scene);']
  power-failure-reset: ["(HIGHEST_LEVEL);\n    power_failure = false;", '(HIGHEST_LEVEL);']

  reserved-level-commands: if (op == 0x0e) data = OFF;
  reserved-configuration: ['  else answer_query();', 'else if (data == 0x88) dtr = 0; else answer_query();']
  reserved-queries: if (op == 0xaf) data = QUERY_STATUS;
  reserved-special: if (address == 0xad) dtr = data;
  reserved-even-address: ['address >= 0xfe ||', 'address >= 0xfe || address == 0xfc ||']
  reserved-odd-address: ['address >= 0xfe ||', 'address >= 0xfd ||']

  reset-limits:
    [
      '    settings_reset();',
      '{ int kept = settings.max_level; settings_reset(); settings.max_level = kept; }',
    ]
  reset-fade:
    [
      '    settings_reset();',
      '{ int kept = settings.fade_rate; settings_reset(); settings.fade_rate = kept; }',
    ]
  reset-power-on-level reset-system-failure-level reset-groups reset-scenes:
    [
      'if (!survives_reset(offset)) working',
      'if (!survives_reset(offset) && (working[4] == ERASED || (offset > 1 && offset < 10))) working',
    ]
  reset-level: ['    level_jump_to(HIGHEST_LEVEL);', '']
  reset-limit-error: ['level_jump_to(HIGHEST_LEVEL);', 'level_jump_to(MASK); level = HIGHEST_LEVEL;']
  reset-keeps-address: if (op == RESET) settings.short_address = NO_ADDRESS;
  query-random-address: ['{0xff, 0xff, 0xff}', '{0xff, 0xff, 0xfe}']
  reset-random-address:
    [
      '    settings_reset();',
      '{ int kept = settings.random_address[0]; settings_reset(); if (seconds_left) settings.random_address[0] = kept; }',
    ]
  reset-search-address: ['    commissioning_reset();', '']
  reset-keeps-initialisation: if (op == RESET) seconds_left = 0;
  reset-state-after-reset: if (op == QUERY_RESET_STATE) return;
  reset-state-status: ['if (settings_are_reset()) bits |= 0x20;', '']
  reset-state-ends:
    ['if (!survives_reset(offset) && working', 'if (offset < 27 && !survives_reset(offset) && working']
  reset-state-returns: if (op == REMOVE_FROM_GROUP + 2) n = 1; if (op == RESET) n = 0; if (op == QUERY_RESET_STATE && n) return;
  reset-state-power-on: if (op == QUERY_RESET_STATE && power_on_ticks_left) link_answer(YES);

  scene-store-all: if (op == STORE_SCENE + 7) return;
  scene-recall-all: if (op == GO_TO_SCENE + 7) return;
  scene-remove-all: if (op == REMOVE_FROM_SCENE + 7) return;
  scene-store-and-recall: ['if (scene != MASK) level_fade_to(scene);', '']
  scene-store-only: if (op == STORE_SCENE) settings.power_on_level = dtr;
  scene-mask: ['if (scene != MASK) level_fade_to(scene);', 'level_fade_to(scene == MASK ? 254 : scene);']
  scene-mask-keeps-fade: ['if (scene != MASK) level_fade_to', 'level_fade_to']
  scene-zero: ['if (scene != MASK)', 'if (scene && scene != MASK)']
  scene-clamped scene-clamped-to-min: ['level_fade_to(scene);', 'level = scene;']
  scene-fades: ['level_fade_to(scene);', 'level_jump_to(scene);']

  randomise-changes: if (address == RANDOMISE) return;
  randomise-only: if (address == RANDOMISE) settings.groups[0] ^= 1;
  randomise-24-bits:
    ['[index] = random_byte();', '[index] = index ? settings.random_address[0] : random_byte();']
  compare-equal: ['compare_with_search() <= 0', 'compare_with_search() < 0']
  compare-low-byte compare-middle-byte compare-high-byte:
    ['compare_with_search() <= 0', 'compare_with_search() == 0']
  withdraw-selected: if (address == 0xab) return;
  withdraw-unselected: ['if (compare_with_search() == 0) withdrawn', 'withdrawn']
  withdraw-higher-search: ['if (!withdrawn &&', 'if ((!withdrawn || compare_with_search()) &&']
  withdraw-survives-initialise: ['if (!seconds_left) withdrawn =', 'withdrawn =']
  withdraw-ends:
    [
      'static bool withdrawn',
      'bool withdrawn',
      '(!seconds_left) withdrawn =',
      '(!seconds_left)',
      'level_fade_to(data);',
      'extern bool withdrawn; withdrawn = false; level_fade_to(data);',
    ]
  withdraw-still-programmable:
    ['if (is_selected()) link_answer', 'if (!withdrawn && is_selected()) link_answer']
  program-selected: if (address == 0xb7 && data == 85) return;
  program-unselected: ['if (is_selected()) settings_set', 'settings_set']
  program-delete: if (address == 0xb7 && data == MASK) return;
  program-malformed:
    [
      'settings_set_short_address(data);',
      'settings_set_short_address(data == MASK ? MASK : (data & 0x7f) | 1);',
    ]
  verify-address: ['data != NO_ADDRESS && data == settings_encoded_address()', '1']
  verify-ff: if (address == 0xb9) data &= 0x7f;
  query-short-address: ['link_answer(settings_encoded_address())', 'link_answer(settings.short_address)']
  query-short-address-unselected: ['if (is_selected()) link_answer', 'link_answer']
  physical-no-compare: ['!selecting_physically && compare', 'compare']
  physical-lamp-in: ['selecting_physically ? lamp_failed', 'selecting_physically ? true']
  physical-lamp-out: ['selecting_physically ? lamp_failed', 'selecting_physically ? false']
  physical-ends:
    [
      'static bool selecting',
      'bool selecting',
      '= selecting_physically = false',
      '= false',
      'level_fade_to(data);',
      'extern bool selecting_physically; selecting_physically = false; level_fade_to(data);',
    ]

  once-configuration:
    [
      'data >= RESET && data <= STORE_SHORT_ADDRESS',
      'data >= RESET && data <= STORE_SHORT_ADDRESS && data != STORE_FADE_RATE',
    ]
  once-short-address:
    ['data >= RESET && data <= STORE_SHORT_ADDRESS', 'data >= RESET && data < STORE_SHORT_ADDRESS']
  once-initialise once-randomise: ['address == INITIALISE || address == RANDOMISE', 'false']
  twice-within-100: ['REPEAT_TICKS 12', 'REPEAT_TICKS 8']
  twice-after-150: ['REPEAT_TICKS 12', 'REPEAT_TICKS 19']
  between-cancels: ['  if (repeat_ticks_left) {', 'if (repeat_ticks_left && must_come_twice()) {']
  between-ignored:
    ['return address == first_address &&', 'return !(address & 1) || address == first_address &&']
  between-unanswered:
    ['return address == first_address &&', 'return data == QUERY_MAX_LEVEL || address == first_address &&']
  between-other-gear: ['  edition_hear_frame();', 'if (!is_for_this_gear()) repeat_ticks_left = 0;']
  between-same-command: ['address == first_address && data', 'data']

  dtr-holds: if (address == 0xa3 && data == 0xaa) return;
  dtr-actual-level: if (op == STORE_ACTUAL_LEVEL_IN_DTR) return;
  store-max-level store-min-level store-system-failure-level store-power-on-level store-fade-time store-fade-rate: if (op >= STORE_MAX_LEVEL && op <= STORE_FADE_RATE) return;
  ? store-max-level-only store-min-level-only store-system-failure-level-only store-power-on-level-only
    store-fade-time-only store-fade-rate-only
  : if (op >= STORE_MAX_LEVEL && op <= STORE_FADE_RATE && level < 254) settings.groups[0] = 1;
  system-failure-level-range: ['system_failure_level = dtr', 'system_failure_level = clamp(1, 254)']
  system-failure-level-mask-dims: if (dapc == 128 && settings.system_failure_level == MASK) return;
  system-failure-level-zero-lit: if (op == RECALL_MIN_LEVEL && !settings.system_failure_level) data = OFF;
  power-on-level-range: ['clamp(LOWEST_POWER_ON_LEVEL, HIGHEST_POWER_ON_LEVEL)', 'dtr']
  query-fade: if (op == STORE_FADE_RATE) settings.fade_time = 0;
  max-below-min: ['clamp(settings.min_level, HIGHEST_LEVEL)', 'clamp(1, HIGHEST_LEVEL)']
  max-mask: if (op == STORE_MAX_LEVEL && dtr == MASK) return;
  min-below-physical: ['clamp(PHYSICAL_MIN_LEVEL, settings.max_level)', 'clamp(0, settings.max_level)']
  min-above-max: ['clamp(PHYSICAL_MIN_LEVEL, settings.max_level)', 'clamp(1, 254)']
  max-moves-level: ['  show(within_limits(level));', '']
  min-moves-level:
    ['  show(within_limits(level));', 'if (level > settings.max_level) show(settings.max_level);']
  min-leaves-off: ['show(within_limits(level));', 'show(within_limits(level ? level : 1));']
  up-after-lower-max: if (op == UP && level == settings.max_level) fade.ticks_left = 1000, fade.ticks = 1000, fade.steps = 0;
  max-limits-fade: ['fade.target = within_limits(fade.target);', '']

  soak-dtr: if (address == 0xa3 && ++n == 200) return;
  soak-answers: if (op == QUERY_VERSION && ++n == 70) return;
  soak-commands: if (op == STEP_UP && ++n == 200) return;

  query-ballast: if (op == QUERY_BALLAST && n == QUERY_ACTUAL_LEVEL) { n = 0; return; } n = op;
  query-version: ['VERSION_NUMBER 0', 'VERSION_NUMBER 255']
  version-of-edition: ['VERSION_NUMBER 0', 'VERSION_NUMBER 8']
  query-device-type: if (op == QUERY_DEVICE_TYPE) return;
  query-physical-min: ['link_answer(PHYSICAL_MIN_LEVEL)', 'link_answer(0)']
  fade-low-with-status:
    ['if (lamp_failed) bits', 'if (lamp_failed || (level_is_fading() && level < 100)) bits']
  status-healthy: ['uint8_t bits = 0;', 'uint8_t bits = 1;']
  status-lamp-on status-limit-error status-fading status-no-address: ['  return bits;', 'return bits & 0xa3;']
  query-lamp-on: ['answer_if(lamp_is_lit())', 'answer_if(!lamp_failed)']
  queries-change-nothing: if (op == QUERY_POWER_FAILURE) dtr = 0;
  limit-error-edges: ['limit_error = allowed != wanted', 'limit_error = allowed < wanted']
  limit-error-zero: ['limit_error = allowed != wanted', 'if (wanted) limit_error = allowed != wanted']
  limit-error-survives-status: if (op == QUERY_STATUS) limit_error = false;

two of edition0:
  other-gear-untouched:
    ['number == settings.short_address', 'number == settings.short_address || address == 0']

edition1:
  device-type-discovery: ['link_answer(DEVICE_TYPE)', 'link_answer(0xfe)']
  extended-version: if (op == 0xff) return;
  enable-needed: ['  if (is_enabled) {', 'if (is_enabled || command == QUERY_GEAR_TYPE) {']
  enable-holds-once:
    ['is_enabled = special ==', 'if (command != QUERY_EXTENDED_VERSION) is_enabled = special ==']
  enable-other-type: [' && data == DEVICE_TYPE;', ';']
  fade-stopped-by-step: if (op == STEP_DOWN && level_is_fading()) return;
  bus-failure-no-fade:
    ['level_jump_to(settings.system_failure_level)', 'level_fade_to(settings.system_failure_level)']
  initialise-other-keeps: if (address == INITIALISE) seconds_left = 0;

  led-description: ['link_answer(MODES);', 'link_answer(0);']
  led-healthy: ['lamp_failed ? OPEN_CIRCUIT : 0', 'OPEN_CIRCUIT']
  led-open-circuit: ['lamp_failed ? OPEN_CIRCUIT : 0', '0']
  led-protector: if (op == 0xe2) return;
  led-reference:
    [
      '0x92 : 0x12',
      '0x96 : 0x16',
      'QUERY_OPEN_CIRCUIT) answer_if',
      '0xf9) link_answer(YES); if (command == QUERY_OPEN_CIRCUIT) answer_if',
    ]
  led-reserved: ['command == STORE_FAST_FADE_TIME', 'command == STORE_FAST_FADE_TIME || command == 0xe5']
  led-curve: [' && dtr <= 1)', ')']
  led-curve-linear: ['if (settings.is_linear) return lamp_level / 254.0;', '']
  led-fast-fade-range: ['MAX_FAST_FADE_TIME 27', 'MAX_FAST_FADE_TIME 28']
  led-fast-fade: ['TICKS_PER_SECOND / 40', 'TICKS_PER_SECOND / 20']
  led-fast-fade-yields: ['settings.fade_time || !settings.fast_fade_time', '!settings.fast_fade_time']
  led-once: ['data <= STORE_FAST_FADE_TIME;', 'data < STORE_FAST_FADE_TIME;']
  led-reset:
    [
      '    settings_reset();',
      '{ int kept = settings.is_linear; settings_reset(); settings.is_linear = kept; }',
    ]
  led-persists: ['  storage_load();', 'storage_load(); settings.is_linear = 0;']

  write-enable-needed: ['is_write_enabled && bank1_write()', 'bank1_write()']
  write-enable-ends:
    [
      'if (special != WRITE_MEMORY_LOCATION) is_write',
      'if (special == 0xa1) return; if (special != WRITE_MEMORY_LOCATION) is_write',
    ]
  write-enable-dtr:
    [
      'if (special != WRITE_MEMORY_LOCATION) is_write',
      'if (special == SET_DTR2) return; if (special != WRITE_MEMORY_LOCATION) is_write',
    ]
  write-enable-other-gear:
    ['  edition_hear_frame();', 'if (!is_for_this_gear()) command = special = 0, memory_take_frame();']
  bank0-read-only: ['dtr1 != 1 ||', 'dtr1 > 1 ||']
  memory-write-no-bank: ['dtr1 != 1 ||', 'dtr1 < 1 ||']
  bank1-write: ['settings.bank1[dtr] = data;', 'settings.bank1[dtr] = data & 0x7f;']
  bank-lock-bytes: ['LAST_BANK 1', 'LAST_BANK 2']
  bank1-lock: ['else if (lock == UNLOCKED)', 'else if (lock != LOCKED)']
  bank1-read-only: [' || dtr > LAST_LOCATION', '']
  bank0-locations: ['{0x0e, UNUSED', '{0x0d, UNUSED']
  bank0-last-bank: ['dtr1 <= LAST_BANK &&', 'dtr1 <= LAST_BANK + 1 &&']
  bank0-location-1: ['uint8_t checksum = 0;', 'uint8_t checksum = 1;']
  memory-read: ['if (location_exists()) dtr2 = content();', '']
  memory-read-past-end: if (op == READ_MEMORY_LOCATION && dtr == 0xfe) link_answer(0);
  memory-read-no-bank: ['dtr1 <= LAST_BANK &&', '(int8_t)dtr1 <= LAST_BANK &&']

  power-on-off: ['within_limits(edition_power_on_level())', 'within_limits(edition_power_on_level() ?: 1)']
  power-on-last-level: ['? settings.last_level :', '? 254 :']
  power-on-cancelled: ['  power_on_ticks_left = 0;', '']
  dtr1-holds: ['link_answer(dtr1)', 'link_answer(dtr)']
  dtr2-holds: ['link_answer(dtr2)', 'link_answer(dtr1)']
  dtr-survives-reset: if (op == RESET) dtr2 = 0;
  reset-state-counts: ['answer_if(settings_are_reset())', 'answer_if(settings_are_reset() && level == 254)']

  sequence-fades: if (op == ENABLE_DAPC_SEQUENCE) return;
  sequence-continues: [' || (ticks_left && is_direct_level())', '']
  sequence-times-out: ['GAP_TICKS 21', 'GAP_TICKS 42']
  sequence-not-kept:
    ['(ticks_left && is_direct_level())', '(ticks_left && (is_direct_level() || command == QUERY_MAX_LEVEL))']
  sequence-ended-by-command: ['else if (command < RESET) ticks_left = 0;', '']
  sequence-from-off: ['if (level) level_fade_over', 'if (1) level_fade_over']

  power-on-level-any: ['clamp(LOWEST_POWER_ON_LEVEL, HIGHEST_POWER_ON_LEVEL)', 'clamp(1, 254)']
  fade-time-range fade-rate-range: if ((op == STORE_FADE_TIME || op == STORE_FADE_RATE) && dtr > 15) return;
  dtr-after-clamp: ['settings.fade_rate = clamp', 'settings.fade_rate = dtr = clamp']
  min-mask: if (op == STORE_MIN_LEVEL && dtr == MASK) return;
  limit-moves-error: ['show(within_limits(level));', 'show(accept(level));']
  limit-error-survives-mask: if (dapc == MASK) limit_error = false;

dali2:
  twice-wrong-length: ['    edition_hear_bad_frame();', '']
  explore: if (op == QUERY_RANDOM_ADDRESS_LOW) settings.scenes[13] = 1;
  unaddressed-broadcast: if (address == 0xfc) return;
  continuous-up continuous-down: ['fade.ticks_left = UINT32_MAX;', '']
  continuous-no-effect: if (op == 0x0b && !level) level_jump_to(1);
  continuous-mask: if (dapc == MASK && fade.ticks == RATE_SCALE) return;
  next-device-type: if (op == 0x99 || op == 0xa7) { n = (n + 1) * (op == 0xa7); link_answer("\xff\x06\x32\x32"[n & 3]); return; }
  next-device-type-silent: if (op == 0xa7) link_answer(0xfe);

  extended-fade-range: ['LONGEST 0x4f', 'LONGEST 0x50']
  extended-fade-only: if (op == 0x30 && dtr == 0x35) settings.fade_time = 1;
  extended-fade-21: ['{10, 100,', '{10, 200,']
  extended-fade-17 extended-fade-1f extended-fade-30 extended-fade-40:
    ['{10, 100, 1000, 6000}', '{20, 100, 500, 3000}']
  extended-fade-longest: ['level_fade_over(wanted, ticks);', 'level_fade_over(wanted, (uint16_t)ticks);']
  extended-fade-none:
    ['extended_fade_time >> 4;', 'extended_fade_time >> 4 ?: settings.extended_fade_time > 0;']
  extended-fade-yields: ['settings.fade_time || !unit', '!unit']
  extended-fade-scene:
    ['level_jump_to(0);', 'if (settings.extended_fade_time) level_fade_to(0); else level_jump_to(0);']
  extended-fade-change: if (op == 0x30) level_jump_to(MASK);
  extended-fade-reset: if (op == QUERY_RESET_STATE && settings.extended_fade_time) link_answer(YES);
  extended-fade-persists: ['{ store(settings.extended_fade_time); }', '{ store(0); }']

  fade-min-to-off fade-off-to-min:
    [
      'fade.progress = fade.ticks / 2;',
      'fade.progress = fade.ticks / 2; if (!fade.steps) fade.ticks_left = 1;',
    ]
  fade-stopped-by-max fade-stopped-by-min: ["(void) {\n  level_jump_to(MASK);", '(void) {']
  fade-stopped-by-save fade-stopped-by-identify:
    ['IDENTIFY_DEVICE) level_jump_to(MASK);', 'IDENTIFY_DEVICE);']
  dim-first-step:
    ['fade.progress = RATE_SCALE / 2 + STEPS_AT_ONCE * RATE_SCALE', 'fade.progress = RATE_SCALE / 2']
  dim-repeats-extend: if (op == QUERY_MAX_LEVEL && fade.ticks == RATE_SCALE) level_jump_to(MASK);
  bus-failure-550: ['BUS_FAILURE_TICKS 52', 'BUS_FAILURE_TICKS 60']
  bus-failure-at-power-on:
    [
      'if (settings.system_failure_level != MASK)',
      'if (settings.system_failure_level != MASK && !power_failure)',
    ]

  identify-changes-nothing: if (op == IDENTIFY_DEVICE) settings.power_on_level = 1;
  identify-10-seconds: ['IDENTIFY_TICKS 1000', 'IDENTIFY_TICKS 500']
  identify-restarts: ['ticks_left = IDENTIFY_TICKS;', 'ticks_left = ticks_left ?: IDENTIFY_TICKS;']
  identify-ended: ['special != INITIALISE &&', 'special != INITIALISE && special != TERMINATE &&']
  identify-goes-on: ['special != INITIALISE && ', '']
  recall-initialised: ['recalled ? recalled : level', 'level']
  initialise-power-cycle:
    [
      'void levels_start(void) {',
      'void levels_start(void) { extern uint16_t seconds_left; seconds_left = 900;',
    ]

  last-active-level: if (op == 0x0a) return;
  last-active-commands: ['if (target) last', 'if (target > 1) last']
  last-active-dimmed: ['if (target) last', 'if (target && !is_dimming()) last']
  last-active-fades: ['level_fade_to(last_active_level)', 'level_jump_to(last_active_level)']
  last-active-target: ['fade.ends_off ? 0 : fade.target', 'level']
  last-active-fade-to-off: ['fade.ends_off ? 0 : fade.target', 'fade.target']
  last-active-power-on: ['last_active_level = settings.max_level;', 'last_active_level = settings.min_level;']
  led-fast-fade-first:
    [
      'settings.fade_time || !settings.fast',
      'settings.fade_time || settings.extended_fade_time || !settings.fast',
    ]

  bank1-write-no-reply: if (address == WRITE_MEMORY_NO_REPLY) address = WRITE_MEMORY_LOCATION;
  bank1-persists: ['lock = LOCKED;', 'lock = UNLOCKED;']
  bank-reset-locks: if (op == 0x24) return;
  bank-reset-skips: [' && lock == UNLOCKED) lock', ') lock']
  bank-reset-all: ['dtr <= LAST_BANK &&', 'dtr == LAST_BANK &&']
  bank0-version bank0-units: ['VERSION_NUMBER, UNUSED, 0, 1, 0}', '0, UNUSED, 0, 0, 0}']
  mode-standard: if (op == 0xa6) link_answer(YES);
  mode-of-maker: if (op == 0x23) n = dtr; if (op == 0x9e) { link_answer(n); return; }
  mode-reserved: if (op == 0x23 && dtr < 0x80) n = dtr; if (op == 0x9e) { link_answer(n); return; }

  power-on-mask-scene: if (op == GO_TO_SCENE) power_on_ticks_left = 0;
  dtr-power-on: ["uint8_t special;\nuint8_t dtr1;", 'uint8_t special, dtr1 = 1;']
  save-unasked:
    ['if (command == SAVE_PERSISTENT_VARIABLES) storage_flush();', '', '? 20 * TICKS', '? 40 * TICKS']
  save-asked: ['if (command == SAVE_PERSISTENT_VARIABLES) storage_flush();', '']
  power-failure-steps: ["    power_failure = false;\n    power_on_ticks_left", 'power_on_ticks_left']
  gap-shortest:
    [
      '  answer = DALI_RIG_NO_ANSWER;',
      'static double last; static int deaf; double gap = dali_rig_microseconds() - last; last += gap; if (gap < 17500) deaf = 2; if (deaf && deaf--) return -1; answer = -1;',
    ]
  twice-settling: ['LONGEST_PAIR_MS 114', 'LONGEST_PAIR_MS 100']
  twice-after-105: ['LONGEST_PAIR_MS 114', 'LONGEST_PAIR_MS 140', 'REPEAT_TICKS 12', 'REPEAT_TICKS 14']
  reset-state-search:
    [
      'answer_if(settings_are_reset())',
      'if (seconds_left) link_answer(0); else answer_if(settings_are_reset())',
    ]
  physical-gone: [' && address != 0xbd', '']
  once-later-configuration:
    [
      'data >= RESET && data <= STORE_SHORT_ADDRESS',
      'data >= RESET && data <= STORE_SHORT_ADDRESS && data != 0x30',
    ]
  between-any-frame: ['  edition_hear_frame();', 'if (is_for_this_gear()) edition_hear_frame();']
  between-obeyed: ['  edition_hear_frame();', 'if (address & 1) edition_hear_frame();']
  between-own-pair: ['  edition_hear_frame();', 'if ((data & 0xf0) != ADD_TO_GROUP) edition_hear_frame();']
  light-source-type: ['LIGHT_SOURCE_TYPE 6', 'LIGHT_SOURCE_TYPE 5']
  query-gear-failure: if (op == 0xaa) link_answer(YES);
  status-starting: if (op == RECALL_MAX_LEVEL && !level && n++ == 1) n = -3; if (op == QUERY_ACTUAL_LEVEL && n < -1) { n++; link_answer(MASK); return; }

slave:
  answer-delay sent-latest-answer: ['ANSWER_TE 13', 'ANSWER_TE 31']
  answer-delay-compare answer-delay-status answer-delay-lamp-failure:
    ['ticks != ANSWER_TICKS', 'ticks != (address == 0xa9 || (data & 0xfd) == 0x90 ? 124 : ANSWER_TICKS)']
  length-0:
    [
      'halves >= HALVES_TO_LAST_MIDDLE) {',
      '(halves >= HALVES_TO_LAST_MIDDLE || halves == 1)) { if (halves == 1) bits = frame;',
    ]
  violation-no-middle-edge:
    [
      '(halves & 1) || ticks > LONGEST_WHOLE',
      '0',
      'if (halves & 1) {',
      'if (ticks > LONGEST_WHOLE) halves++, bits <<= 1; if (halves & 1) {',
    ]
  violation-long-low violation-any-long-low:
    ['  if (!line) state = DISCARDING;', 'if (!line) ticks = 3;', 'LONGEST_WHOLE 10', 'LONGEST_WHOLE 16']
  violation-drops-rest: ['  if (!line) state = DISCARDING;', 'if (!line) go_idle();']
  violation-unanswered:
    [
      '    edition_hear_bad_frame();',
      'if (halves > 24 && (bits & 0xf0) == 0x90) { answer_waiting = true; state = PAUSING; return; }',
    ]
  recovers-from-length recovers-from-violation recovers-from-glitch recovers-from-break:
    [
      '    edition_hear_bad_frame();',
      'answer_waiting = false; state = PAUSING; ticks = ANSWER_TICKS; return;',
    ]
  accepts-mixed:
    [
      '  halves++;',
      'static uint8_t seen; if (!halves) seen = 0; else if (ticks == 5 || ticks == 7) seen |= ticks - 4 == 1 ? 1 : 2; if (seen == 3) state = DISCARDING; halves++;',
    ]
  accepts-margin: ['    frame = bits;', 'frame = bits == 0xa3ca ? 0xa3cb : bits;']
  gap-after-answer:
    [
      'if (halves > ANSWER_HALVES) go_idle();',
      'if (halves > ANSWER_HALVES + (answer == 0x69 ? 28 : 0)) go_idle(); else if (halves > ANSWER_HALVES);',
    ]

slave behind the master:
  accepts-fast accepts-slow:
    [
      '  halves++;',
      'if (!halves) sum = 0; if (line) sum += ticks; halves++;',
      'static uint8_t line;',
      'static uint8_t line, sum;',
      'state == RECEIVING &&',
      'state == RECEIVING && sum > 63 && sum < 72 &&',
    ]
  accepts-long-lows accepts-long-highs:
    [
      '  halves++;',
      'if (!halves) sum = 0; if (halves < 32) sum += line ? ticks : -ticks; halves++;',
      'static uint8_t line;',
      'static uint8_t line, sum;',
      'state == RECEIVING &&',
      'state == RECEIVING && (uint8_t)(sum + 8) < 16 &&',
    ]
  sent-earliest-answer: ['ANSWER_TE 13', 'ANSWER_TE 9']
  sent-half-bits sent-double-half-bits:
    ['if (ticks == TICKS_PER_TE) send_half();', 'if (ticks == TICKS_PER_TE + (halves == 4)) send_half();']
  sent-stop-condition:
    [
      'if (halves > ANSWER_HALVES) go_idle();',
      'if (halves == 27) pull_bus_low(); else if (halves == 28) release_bus(), go_idle(); else if (halves > ANSWER_HALVES);',
    ]

slave-dali2:
  twice-broken-frame: ['    edition_hear_bad_frame();', '']

master:
  master-repeats-configuration:
    ['frame_command >= 0x20 &&', 'frame_command >= 0x20 && frame_command != 0x21 &&']
  master-repeats-initialise: ['address == INITIALISE || ', '']
  master-sends-once: ['return frame_command >= 0x20', 'return frame_command == 3 || frame_command >= 0x20']
  master-forwards: ['serial_send(answer);', 'serial_send(answer == 0xbf ? 0x3f : answer);']
  master-demo-starts: ['frame_command = GO_TO_SCENE;', 'frame_command = GO_TO_SCENE + 1;']
  master-demo-advances: ['DEMO_TICKS_PER_SCENE 28800', 'DEMO_TICKS_PER_SCENE 57600']
  master-demo-ends: ["send_requested = true;\n    in_demo = false;", 'send_requested = true;']
