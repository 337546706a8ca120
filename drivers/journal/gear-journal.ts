import { randomUUID } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../common/errors.ts';
import { readText, writeWhole } from '../../common/files.ts';
import type { GearSettings } from '../dali/settings.ts';
import { STORED_NAMES, VARIABLES } from '../dali/variables.ts';

const byte = z.int().min(0).max(255);
const address = z.int().min(0).max(63);
const group = z.int().min(0).max(15);

const LISTS = { groups: z.array(group), scenes: z.array(byte).length(16) };
const settings = z.object(
  Object.fromEntries(
    STORED_NAMES.map((name) => [
      name,
      (VARIABLES[name].list ? LISTS[VARIABLES[name].list] : byte).optional(),
    ]),
  ),
) as z.ZodType<GearSettings>;

const loan = z.object({ address, before: address.nullable() });

const savedGear = z.object({
  address,
  level: byte.optional(),
  settings,
  /** The memory banks that a test was about to write. */
  banks: z.array(z.object({ number: byte, contents: z.array(byte.nullable()).max(256) })).optional(),
  /** Its edition, device types, GTIN and serial number. Earlier releases wrote `identity`, which is bytes of bank 0. */
  nameplate: z.string().optional(),
  identity: z.array(byte.nullable()).optional(),
  randomAddressLow: byte.optional(),
  /** The values and group numbers that it has been sent to store since. Left out while it has been sent none. */
  stored: z.array(byte).optional(),
  /** The titles of the commands that stored them. */
  storedBy: z.array(z.string()).optional(),
  /** The last run that saw it. */
  run: z.string().optional(),
  mayHaveMoved: z.boolean().optional(),
  /** The addresses that answered when it was saved, and whether other gear had none. */
  present: z.array(address).optional(),
  besideUnaddressed: z.boolean().optional(),
  /** Other gear has been found at its address. `loan` is its own entry from `lent`. */
  replacedBy: z.object({ nameplate: z.string(), settings, loan: loan.optional() }).optional(),
  /** DALI-2 gear may save late. It gives this version number. */
  savesLate: z.object({ version: byte }).optional(),
});

const entriesSchema = z.object({
  /** How each gear was before it was changed. */
  saved: z.array(savedGear).default([]),
  /** Gear that has `address` only for the run. */
  lent: z.array(loan).default([]),
  /** The one gear whose address a test may have changed, and a group that still reaches it. */
  underTest: z.object({ address, tether: group.optional() }).optional(),
  /** A group that was empty, and that gear is in only while it is given addresses. */
  borrowedGroup: group.optional(),
});

export type Loan = z.output<typeof loan>;
export type SavedGear = z.output<typeof savedGear>;
export type JournalEntries = z.output<typeof entriesSchema>;

/** What has to be put back in the gear. It is written before the change is made, so it outlives a command that is killed. */
export class GearJournal {
  /** Undefined where it lasts only as long as the process. */
  readonly path: string | undefined;
  /** The run that is under way. Its workers share the name. */
  run: string = randomUUID();
  private cached: JournalEntries | undefined;

  constructor(folder: string | undefined) {
    this.path = folder && join(folder, 'gear.json');
  }

  get entries(): JournalEntries {
    return (this.cached ??= this.load());
  }

  get isEmpty(): boolean {
    return isEmpty(this.entries);
  }

  /** Of the gear that should be at this address. */
  savedAt(address: number): SavedGear | undefined {
    return this.entries.saved.find((gear) => gear.address === address && !gear.replacedBy);
  }

  /** The gear that this run has seen at its address. The bench has been locked since, so nobody has swapped it. */
  get seen(): number[] {
    return this.entries.saved.flatMap(({ run, address, replacedBy }) =>
      run === this.run && !replacedBy ? address : [],
    );
  }

  /** Undefined takes it out. */
  change(address: number, changes: Partial<SavedGear> | undefined): void {
    const old = this.savedAt(address);
    this.update({
      saved: this.entries.saved.flatMap((gear) =>
        gear !== old ? gear : changes ? { ...gear, ...changes } : [],
      ),
    });
  }

  update(changes: Partial<JournalEntries>): void {
    const entries = { ...this.entries, ...changes };
    if (this.path && JSON.stringify(entries) !== JSON.stringify(this.entries)) {
      if (isEmpty(entries)) rmSync(this.path, { force: true });
      else writeWhole(this.path, `${JSON.stringify({ version: 1, ...entries })}\n`);
    }
    this.cached = entries;
  }

  private load(): JournalEntries {
    if (!this.path || !existsSync(this.path)) return { saved: [], lent: [] };
    const text = readText(this.path, 'journal of settings', 1);
    try {
      return entriesSchema.parse(z.looseObject({ version: z.literal(1) }).parse(JSON.parse(text)));
    } catch {
      throw new InputError(
        `${this.path} is damaged, or from a later version. It holds the settings that the gear had before a run that was cut off. Move it away to go on.`,
      );
    }
  }
}

function isEmpty({ saved, lent, underTest, borrowedGroup }: JournalEntries): boolean {
  return saved.length + lent.length === 0 && !underTest && borrowedGroup === undefined;
}
