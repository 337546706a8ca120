import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../common/errors.ts';
import { readText, writeWhole } from '../../common/files.ts';
import { hashOf, type Image } from '../../drivers/images/image.ts';
import { formatSRecords } from '../../drivers/images/s-records.ts';
import { GearJournal } from '../../drivers/journal/gear-journal.ts';

const hexText = z.string().regex(/^([0-9A-F]{2})*$/i);

const notesSchema = z.object({
  version: z.literal(1),
  /** Of the image last flashed. */
  key: hexText.optional(),
  /** The image last flashed. Left out while it is not known what the part holds. */
  image: z.object({ name: z.string(), sha256: z.string() }).optional(),
  /** Left out when the rig has never seen either way. */
  untrimmed: z.boolean().optional(),
  /** A relay has a cable on this unit. Still set at the start, it means that the last command was killed. */
  hasCable: z.boolean().optional(),
  /** Written before the erase and removed after the verify. The images are S-records. */
  unfinished: z
    .object({
      original: z.string(),
      before: z.string(),
      after: z.string(),
      backup: z.string().optional(),
      /** The erase or the vectors were under way, so the part may have any key. */
      keyInDoubt: z.boolean().optional(),
    })
    .optional(),
});

export type UnitNotes = Omit<z.output<typeof notesSchema>, 'version'>;

/** What the rig must remember of each unit between commands. With no folder, it lasts as long as the process. */
export class UnitStore {
  readonly gear: GearJournal;
  private readonly cache = new Map<string, UnitNotes>();

  constructor(
    private readonly folder: string | undefined,
    private readonly backupFolder: string,
  ) {
    this.gear = new GearJournal(folder);
  }

  notesOn(unit: string): UnitNotes {
    const notes = this.cache.get(unit) ?? this.load(unit);
    this.cache.set(unit, notes);
    return notes;
  }

  note(unit: string, changes: UnitNotes): void {
    const notes = { ...this.notesOn(unit), ...changes };
    if (this.folder)
      writeWhole(join(this.folder, `${unit}.json`), `${JSON.stringify({ version: 1, ...notes }, null, 2)}\n`);
    this.cache.set(unit, notes);
  }

  /** Returns the file's path. The name carries a hash of the contents, so no backup replaces a different one. */
  saveBackup(unit: string, contents: Image): string {
    const path = join(
      this.backupFolder,
      `${unit}-${new Date().toISOString().slice(0, 10)}-${hashOf(contents).slice(0, 12)}.s19`,
    );
    writeWhole(path, formatSRecords(contents, `${unit} backup`));
    return path;
  }

  private load(unit: string): UnitNotes {
    const path = this.folder && join(this.folder, `${unit}.json`);
    if (!path || !existsSync(path)) return {};
    const text = readText(path, 'unit state', 1);
    try {
      return notesSchema.parse(JSON.parse(text));
    } catch {
      throw new InputError(
        `${path} is damaged, or from a later version. Move it away to go on; the unit's backups are in ${this.backupFolder}.`,
      );
    }
  }
}
