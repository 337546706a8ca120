import { basename } from 'node:path';
import { BenchFault } from '../../common/errors.ts';
import type { Command } from '../../common/programs.ts';
import type { Edition } from '../../drivers/dali/editions.ts';
import type { DaliLink } from '../../drivers/dali/link.ts';
import type { DebugProbe } from '../../drivers/debug-probe.ts';
import { hashOf, type Image } from '../../drivers/images/image.ts';
import { readImage } from '../../drivers/images/read-image.ts';
import type { Operator } from '../../drivers/instruments/operator.ts';
import type { PartName } from '../../drivers/kx8/memory-map.ts';
import type {
  BusAnalyser,
  Clock,
  FrequencyMeter,
  LightSensor,
  SerialLine,
  Switch,
  WaveformSender,
} from '../../drivers/seam.ts';
import type { BenchDescription } from '../../reports/record.ts';
import type { UnitStore } from './unit-store.ts';

export interface NamedImage {
  path: string;
  image: Image;
}

/** It is read on first use: it may not have been built yet, and for a flash command it may be any file. */
export function imageAt(path: string): NamedImage {
  let image: Image | undefined;
  return {
    path,
    get image() {
      return (image ??= readImage(path));
    },
  };
}

export function identityOf({ path, image }: NamedImage): { name: string; sha256: string } {
  return { name: basename(path), sha256: hashOf(image) };
}

interface AnyUnit {
  name: string;
  part: PartName;
  /** The image that belongs on it. */
  image?: NamedImage;
  /** For gear that is not a KX8: the command that flashes it, or `isProgram` for a program slave. */
  flashCommand?: Command;
  isProgram?: boolean;
  serialCable?: Switch;
  monitorCable?: Switch;
  lampOut?: Switch;
  lightSensor?: LightSensor;
}

export interface Master extends AnyUnit {
  role: 'master';
}

export interface Slave extends AnyUnit {
  role: 'slave';
  /** The short address that it should have. */
  address: number;
  /** The bench file lists no slaves, so this one may not be there. */
  isAssumed?: boolean;
  /** Overrides what the gear reports. */
  edition?: Edition;
  /** It restarts when the bus is shorted. */
  busPowered?: boolean;
  /** How much later than other gear it is ready after power-on. */
  startMs?: number;
  /** How long after a change it has saved, if it is of edition 0 or 1. */
  savesWithinMs?: number;
  sensesLamp?: boolean;
  /** The twin has put nothing in its storage, and no run has used it. */
  hasBlankStorage?: boolean;
}

export type Unit = Master | Slave;

export const isKx8 = ({ flashCommand, isProgram }: Unit): boolean => !flashCommand && !isProgram;

/** What a bench is made of, once opened. Whatever is left out, the bench lacks. */
export interface BenchParts {
  description: BenchDescription;
  clock: Clock;
  operator: Operator;
  store: UnitStore;
  units: Unit[];
  serial?: SerialLine;
  monitor?: SerialLine;
  /** An interface that takes the place of the master. */
  link?: DaliLink;
  /** Only a twin can say that every frame reaches the gear, and every answer the host, unchanged and in its stated time. */
  isLinkExact?: () => boolean;
  /** Names the units that matter now, so that a twin need not execute its other chips. */
  needChips?: (units: string[], options?: { othersAreUnused: boolean }) => void;
  meter?: FrequencyMeter;
  probe?: DebugProbe;
  analyser?: BusAnalyser;
  waveforms?: WaveformSender;
  power?: Switch;
  busShort?: Switch;
  powerOffMs: number;
  powerOnMs: number;
  close(): Promise<void>;
}

export const untrimmedIn = ({ units, store }: BenchParts): Unit[] =>
  units.filter(({ name }) => store.notesOn(name).untrimmed);

const DEFAULT_POWER_MS = { off: 1000, on: 250 };
/** Such gear may ride out a shorter cut, and take this long to boot. */
const BUS_POWERED_MS = { off: 5000, start: 1200 };

type Traits = Pick<Slave, 'edition' | 'busPowered' | 'startMs' | 'savesWithinMs' | 'sensesLamp'>;

export function traitsOf({ edition, busPowered, startMs, savesWithinMs, sensesLamp }: Traits): Traits {
  return {
    edition,
    busPowered,
    savesWithinMs,
    sensesLamp,
    startMs: startMs ?? (busPowered ? BUS_POWERED_MS.start : undefined),
  };
}

export function powerTimesOf(
  { powerOffMs, powerOnMs }: Partial<Pick<BenchParts, 'powerOffMs' | 'powerOnMs'>>,
  slaves: readonly Traits[],
): Pick<BenchParts, 'powerOffMs' | 'powerOnMs'> {
  const usualOffMs = slaves.some(({ busPowered }) => busPowered) ? BUS_POWERED_MS.off : DEFAULT_POWER_MS.off;
  return { powerOffMs: powerOffMs ?? usualOffMs, powerOnMs: powerOnMs ?? DEFAULT_POWER_MS.on };
}

export const NOBODY: Operator = {
  present: false,
  instruct: (instruction) => Promise.reject(needsOperator(instruction)),
  ask: (question) => Promise.reject(needsOperator(question)),
};

export function needsOperator(request: string): BenchFault {
  return new BenchFault(
    `This step needs a person at a terminal, or a switch in the bench file: "${request}"`,
  );
}
