# Why each mutant that the suites do not catch survives. The keys are the names that "npm run mutate" prints.

# These behave exactly as the original does, so no bench could see them.
equivalent:
  'commands.c: ess < 0xa0) return (group_byte(number & [0x0f => 0xe]) & group_bit(number)) != 0;': The bit that is masked off is shifted out next.
  'commissioning.c: [index] > search_address[index]) return [1 => 2];': Only the sign of the result is used.
  'commissioning.c: index] < search_address[index]) return -[1 => 2];': Only the sign of the result is used.
  'link.c: if (!(SCS1[& => |]SERIAL_HAS_BYTE)) return;': The handler runs only when a byte has come.
  'link.c: if (bits & [0x100 => 0x101]) pull_bus_low();': Bit 0 has just been shifted clear.
  'level.c: static const uint16_t FADE_RATE[] = {[0 => 1], 3578, 2530, 1789, 1265, 894,': Fade rate 0 cannot be stored, so the entry is never read.
  'level.c: static const uint16_t FADE_TICKS[] = {[0 => 1], 71, 100, 141, 200, 283, 400,': Fade time 0 jumps to its level, so the entry is never read.
  'since-edition1/registers.c: #define NOT_THIS_KIND [0x8f => 0x8e]': Both codes are reserved.
  'plain/device.h: #define bank1_byte(location) [0 => 1]': With no bank 1, nothing reads it.
  'led-driver/device.h: #define DEVICE_MEMORY uint8_t bank1[[0x100 => 0x101]];': No location reaches the added byte.
  'dali2/edition.h: n_hear_bad_frame() (repeat_ticks_left = [0 => 1])': That one tick is over before a frame can end.

# These count against the score.
different:
  # These stay inside the tolerance of the rule.
  'commissioning.c: ticks_this_second = [0 => 1];': The 15 minutes become 1 % shorter.
  'level.c: bus_low_ticks = [0 => 1];': A bus failure is seen 10 ms sooner, and still after 500 ms.
  'level.c: _ticks_left && --power_on_ticks_left == [0 => 1]) show(within_limits(edition_p': The lamp lights 10 ms sooner.
  'level.c: ATE_SCALE) fade.progress = RATE_SCALE / [2 => 3] + STEPS_AT_ONCE * RATE_SCALE;': It moves the rounding by a sixth of a step.
  'level.c: fade.progress = fade.ticks / [2 => 3];': It moves the rounding by a sixth of a step.

  'link.c: #define STOP_TICKS ([4 => 5] * TICKS_PER_TE)': It sees the stop condition 0.4 ms later, long before any frame may follow.

  'edition.h: #define TAKES_CLOSE_FRAMES [false => true]': It also takes frames that come sooner than edition 0 allows.

  # These differ only in a grey area of the receiver's timing.
  'link.c: #define LONGEST_HALF [5 => 6]': A level of 520 to 730 us may count as a half bit.
  'link.c: #define SHORTEST_HALF [2 => 3]': A level under 312 us may be refused.

  # A bench can see these, but no confirmed rule of edition 0 makes them wrong.
  'edition.h: #define DEVICE_TYPE [0 => 1]': Any device type is legal. The report gives the value.
  'edition.h: #define VERSION_NUMBER [0 => 1]': By one reading edition 0 may give any version below 10 hex. The report says that it was judged by edition 0.
  'commands.c: if (lamp_failed) bits |= [0x02 => 0x3];': No source says that gear must not report its own failure while its lamp is out.
  'commands.c: settings.fade_rate = clamp(1, [15 => 30]);': Edition 0 does not define a fade rate over 15.
  'commands.c: settings.fade_time = clamp(0, [15 => 30]);': Edition 0 does not define a fade time over 15.
  'level.c: if (!level_is_fading()[|| => &&]fade.ticks != RATE_SCALE) fade': It differs by over a step only for UP or DOWN during a running fade, which no source defines.

  # A bench could see these, but these runs cannot.
  'link.c: [mask_interrupts(); => ;]': It needs a second frame to end between two instructions, while the first is untaken.
  'link.c: [unmask_interrupts(); => ;]': Interrupts wait until the command is done, which moves no edge by enough to break a limit.
  'settings.c: if (settings.fade_rate == ERASED) [settings_reset(); => ;]': It shows only on a blank part, where factory-settings fails it. The mutants run on a part that holds settings.
  'dali2/dali2.c: [extended_fade_start(); => ;]': It shows only between flashing over an older edition's settings and the first RESET.

  # In the later editions, these make other gear that conforms as well.
  'dali2/edition.h: #define VERSION_NUMBER [0x09 => 0x8]': It claims version 2.0, of which CONTINUOUS UP and DOWN are not asked.
  'dali2/edition.h: #define LED_VERSION_NUMBER [0x08 => 0x9]': It claims version 2.1 of part 207.
  'dali2/edition.h: #define HAS_PHYSICAL_SELECTION [false => true]': No source says what that feature bit means in DALI-2.
  'edition1/edition.h: #define HAS_PHYSICAL_SELECTION [true => false]': It no longer claims an optional feature.
  'edition1/edition.h: #define TAKES_CLOSE_FRAMES [false => true]': It also takes frames that come sooner than edition 1 allows.
  'led-driver/device.h: #define DEVICE_TYPE [6 => 7]': It claims a device type that has no tests here. The report gives the value.
  'led-driver/device.h: #define LIGHT_SOURCE_TYPE [6 => 7] /* LED */': OLED is a legal light source.
  'plain/device.h: #define LIGHT_SOURCE_TYPE [3 => 4] /* low-voltage halogen */': So is an incandescent lamp.
  'led-driver/bank1.c: #define LAST_LOCATION [0x10 => 0x11]': Bank 1 may be longer.
  'led-driver/bank1.c: if (location == [0 => 1]) return LAST_LOCATION;': Bank 1 may be longer, with bytes that cannot be written.
  'dali2/memory2.c: SION_NUMBER, VERSION_NUMBER, UNUSED, 0, [1 => 2], 0};': It claims to be the first of two gear in one device.
  'dali2/extended_fade.c: FadeTicks ticks = [1 => 2];': An extended fade takes 10 ms longer.
  'dali2/identify.c: #define BLINK_TICKS [16 => 32]': The signal is the maker's choice.
  'dali2/identify.c: if (ticks_left) lamp_show((--ticks_left[& => |]BLINK_TICKS) ? HIGHEST_LEVEL :': The signal may be steady light.

  # These turn a pass into a skip, which the report shows as an unchecked rule.
  'dali2/identify.c: if (command == IDENTIFY_DEVICE) [ticks_left = IDENTIFY_TICKS; => ;]': Gear may identify itself by other means than its light.
  'dali2/identify.c: if (ticks_left) [lamp_show((--ticks_left & BLINK_TICKS) ? HIGHEST_LEVEL : PHYSICAL_MIN_LEVEL); => ;]': Gear may identify itself by other means than its light.

  # No source says whether a reserved address byte may end a write enable or the like.
  'dali2/edition.h: #define is_special() ((address[& => |]1) && address >= TERMINATE && ': It takes reserved even address bytes for special commands that do nothing.
  'edition1/edition.h: #define is_special() ((address[& => |]1) && address >= TERMINATE && ': It takes reserved even address bytes for special commands that do nothing.
