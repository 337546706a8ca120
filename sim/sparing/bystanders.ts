import type { Burst } from '../../drivers/seam.ts';
import { isWellTimed } from '../../drivers/waveforms/manchester.ts';
import type { Board } from '../board/board.ts';
import type { SlaveCircuit } from '../board/circuit.ts';
import { RAM_END, RAM_START } from '../kx8/address-space.ts';
import type { Kx8 } from '../kx8/kx8.ts';

/** Where the bundled slave keeps its short address in RAM. */
const SHORT_ADDRESS = 0x52;
/** After this much quiet its receiver has forgotten the last frame. */
const FORGOTTEN_MS = 7;
/** Its own second, which is 100 periods of the lamp's PWM, and the bytes that count such periods for ever. */
const SECOND_CYCLES = 100 * 49_152;
const PERIOD_COUNTERS = 2;
/** The lamp's light is that of its last whole period, so the end of a sleep is always executed. */
const LAST_PERIODS_MS = 30;
/** More than a frame and its answer have. */
const MOST_EDGES = 60;
const FIRST_GROUP_FRAME = 0x8000;
const FIRST_BROADCAST_QUERY = 0xff90;

/** Once a second changes nothing but the counts of periods, all further seconds are alike. */
function skipSteadySeconds(chip: Kx8, until: number): void {
  const secondMs = chip.timeline.msOf(SECOND_CYCLES);
  let before: Uint8Array | undefined;
  for (let time = chip.timeline.time + 1; time + secondMs < until; time += secondMs) {
    chip.runUntil(time);
    const ram = chip.memory.slice(RAM_START, RAM_END);
    const changed = before?.filter((byte, index) => byte !== ram[index]).length;
    if (chip.isAtRest && changed === PERIOD_COUNTERS)
      return chip.timeline.skip(SECOND_CYCLES * Math.floor((until - time) / secondMs));
    before = ram;
  }
}

/**
 * Bundled slaves that sleep through the traffic of others. Their firmware ignores answers and frames for other short
 * addresses, so those are dropped. Anything else wakes a slave before it could answer, and it then catches up exactly.
 */
export class Bystanders {
  private slaves: SlaveCircuit[] = [];
  private areUnused = false;

  constructor(private readonly board: Board) {}

  /** Those that `areUnused` also miss commands and bus shorts, which can only change what no test looks at. */
  spare(slaves: SlaveCircuit[], areUnused: boolean): void {
    this.areUnused = areUnused;
    for (const slave of this.slaves) if (!slaves.includes(slave)) slave.wake(this.board.now);
    this.slaves = slaves;
  }

  hear({ bits, value, waveform, endedAt }: Burst): void {
    const { board, slaves } = this;
    if (slaves.length === 0) return;
    const firstHeard = this.areUnused ? FIRST_BROADCAST_QUERY : FIRST_GROUP_FRAME;
    const isShort = this.areUnused && waveform.length === 1;
    const isForOthers =
      isShort || ((bits === 8 || (bits === 16 && value < firstHeard)) && isWellTimed(waveform));
    for (const slave of slaves) {
      const isOwn = bits === 16 && value >> 9 === slave.chip.memory[SHORT_ADDRESS];
      if (!isForOthers || isOwn || (slave.unheard?.bus.length ?? 0) > MOST_EDGES) slave.wake(board.now);
    }
    board.events.at(endedAt + FORGOTTEN_MS, () => board.bus.lastEdgeAt === endedAt && this.sleep());
  }

  private sleep(): void {
    for (const slave of this.slaves)
      if (slave.unheard || (slave.chip.isAtRest && this.board.serial.unit !== slave))
        slave.sleep((until) => skipSteadySeconds(slave.chip, until - LAST_PERIODS_MS));
  }
}
