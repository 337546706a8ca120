import type { Random } from '../common/random.ts';
import type { Board } from './board/board.ts';
import type { Circuit } from './board/circuit.ts';
import type { Adapter, Direction } from './host/adapter.ts';
import type { TwinClock } from './host/twin-clock.ts';

export const FAULT_KINDS = [
  'host-stall',
  'lost-byte',
  'stray-byte',
  'corrupted-byte',
  'late-byte',
  'cable-pulled',
  'master-reset',
  'stuck-bus',
  'dead-relay',
  'power-cut',
  'missed-breaks',
  'doubled-breaks',
  'slow-supply',
  'no-vtst',
  'dead-flash-cell',
] as const;

/** Something that goes wrong with the bench. What is left out is drawn from the seed. */
export interface Fault {
  kind: (typeof FAULT_KINDS)[number];
  /** Bench time. The default is the start. */
  atSeconds?: number;
  /** For a stall, a late byte, a pulled cable, a stuck bus or a power cut. */
  forSeconds?: number;
  port?: 'serial' | 'monitor';
  direction?: Direction;
  /** The relay that dies, or the unit with the dead cell. */
  target?: string;
  /** The dead cell. */
  address?: number;
}

/** The parts of a twin that can go wrong. */
export interface Breakable {
  readonly board: Board;
  readonly clock: TwinClock;
  readonly hostPort: Adapter;
  readonly monitor: Adapter;
  readonly deadRelays: Set<string>;
  busFallsFirst: boolean;
  cutSupply(cut: boolean): void;
  unit(name: string): Circuit;
}

const SHARE_OF_BREAKS = 0.1;

export function inject(twin: Breakable, fault: Fault, random: Random): void {
  const { board } = twin;
  twin.hostPort.mayMisbehave = true;
  const adapter = fault.port === 'monitor' ? twin.monitor : twin.hostPort;
  const direction = fault.direction ?? random.pick<Direction>(['to-board', 'to-host']);
  const forMs = 1000 * (fault.forSeconds ?? 10 ** random.between(-1.7, 0.3));
  const temporarily = (set: (active: boolean) => void): void => {
    set(true);
    board.events.at(board.now + forMs, () => set(false));
  };
  const effects: Record<Fault['kind'], () => unknown> = {
    'host-stall': () => twin.clock.stall(forMs),
    'lost-byte': () => tamperWithPair(() => []),
    'stray-byte': () => adapter.carry(direction, random.byte()),
    'corrupted-byte': () => tamperWithPair((byte) => [byte ^ (1 << random.integer(0, 7))]),
    'late-byte': () => adapter.delayOnce(1000 * (fault.forSeconds ?? random.between(0.02, 0.3))),
    'cable-pulled': () => temporarily((active) => (adapter.unplugged = active)),
    'master-reset': () => board.glitch(board.master),
    'stuck-bus': () => temporarily((active) => board.shortBus(fault, active)),
    'dead-relay': () => twin.deadRelays.add(fault.target ?? 'power'),
    'power-cut': () => temporarily((active) => twin.cutSupply(active)),
    'missed-breaks': () => (adapter.breakEchoes = () => (random.chance(SHARE_OF_BREAKS) ? 0 : 1)),
    'doubled-breaks': () => (adapter.breakEchoes = () => (random.chance(SHARE_OF_BREAKS) ? 2 : 1)),
    'slow-supply': () => (twin.busFallsFirst = true),
    'no-vtst': () => (board.hasVtst = false),
    'dead-flash-cell': () =>
      twin.unit(fault.target ?? 'slave0').chip.flash.deadCells.add(fault.address ?? 0xe000),
  };

  /** The host writes pairs, and either byte of one may be hit. */
  function tamperWithPair(tamper: (byte: number) => number[]): void {
    if (direction === 'to-board' && random.chance(0.5)) adapter.tamperOnce(direction, (byte) => [byte]);
    adapter.tamperOnce(direction, tamper);
  }

  if (fault.atSeconds) board.events.at(fault.atSeconds * 1000, effects[fault.kind]);
  else effects[fault.kind]();
}
