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

# These count against the score.
different:
  # These stay inside the tolerance of the rule.
  'commissioning.c: ticks_this_second = [0 => 1];': The 15 minutes become 1 % shorter.
  'level.c: bus_low_ticks = [0 => 1];': A bus failure is seen 10 ms sooner, and still after 500 ms.
  'level.c: _ticks_left && --power_on_ticks_left == [0 => 1]) show(within_limits(settings.': The lamp lights 10 ms sooner.
  'level.c: ATE_SCALE) fade.progress = RATE_SCALE / [2 => 3];': It moves the rounding by a sixth of a step.
  'level.c: fade.progress = fade.ticks / [2 => 3];': It moves the rounding by a sixth of a step.

  'link.c: #define STOP_TICKS ([4 => 5] * TICKS_PER_TE)': It sees the stop condition 0.4 ms later, long before any frame may follow.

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

  # A bench could see these, but the suites cannot.
  'link.c: [mask_interrupts(); => ;]': It needs a second frame to end between two instructions, while the first is untaken.
  'link.c: [unmask_interrupts(); => ;]': Interrupts wait until the command is done, which moves no edge by enough to break a limit.
  'settings.c: if (settings.power_on_level == MASK) [settings_reset(); => ;]': It shows only between the first start of a blank part and the first RESET, and every test follows a RESET.
