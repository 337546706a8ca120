import type { Edition } from './editions.ts';

/** A row of the table in variables.ts. Commands and queries go by their names in the tables of commands. */
export interface Variable {
  /** The first edition that has it. */
  since: Edition;
  /** Gear has it only if this bit of an answer says so. */
  feature?: { query: string; bit: number };

  query: string;
  /** It shares its query's answer with another variable. */
  nibble?: 'high' | 'low';
  /** It has a part for each group or scene. */
  list?: 'groups' | 'scenes';

  /** It is written by a command that takes the DTR, by a special command, or by one command for 0 and one for 1. */
  store?: string;
  load?: string;
  switches?: readonly [off: string, on: string];

  range: readonly [lowest: number, highest: number];
  /** Left out where RESET keeps it, or no source says. */
  reset?: number | readonly number[] | 'physicalMinLevel';
  /** What it starts from at power-on. Only a stored variable has none. */
  powerOn?: number | 'powerOnLevel';

  isLevel?: true;
  /** Unless it is 0, a direct level takes time to arrive. */
  slowsLevels?: true;
  /** It is a fade time in this unit, which applies at fade time 0, ahead of the extended one. */
  fadeUnitMs?: number;
  /** A change may move the physical minimum, and MIN LEVEL with it. */
  movesLimits?: true;
}

/** What a device type adds. Each of its frames follows an ENABLE DEVICE TYPE, and its commands are sent twice. */
export interface DeviceType {
  number: number;
  commands: Record<string, number>;
  yesNoQueries: Record<string, number>;
  valueQueries: Record<string, number>;
  variables: Record<string, Variable>;
}
