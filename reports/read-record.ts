import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError, messageOf } from '../common/errors.ts';
import { readText } from '../common/files.ts';
import { visible } from '../common/format.ts';
import { RECORD_VERSION, recordSchema, type RunRecord } from './record.ts';

const MAX_MEGABYTES = 256;

/** Takes a run.json, or the folder that holds one. */
export function readRecord(given: string): RunRecord {
  const path = existsSync(given) && statSync(given).isDirectory() ? join(given, 'run.json') : given;
  const text = readText(path, 'run record', MAX_MEGABYTES);
  const refuse = (cause: string): InputError =>
    new InputError(`${path} ${visible(cause)}. Give the run.json that "run" or "test" wrote.`);
  // The rig writes this character as an escape, so a bare one comes from a failed decoding.
  if (text.includes('\uFFFD')) throw refuse('has been saved again in a legacy code page');
  let value: { format?: unknown; version?: unknown } | null;
  try {
    value = JSON.parse(text) as typeof value;
  } catch (error) {
    throw refuse(`is not JSON, or is cut off (${messageOf(error).replace(/\s+/g, ' ').slice(0, 120)})`);
  }
  if (value?.format !== 'dali-rig/run') throw refuse('is not a run record');
  if (typeof value.version === 'number' && value.version > RECORD_VERSION) {
    throw new InputError(
      `${path} is a version ${value.version} record, and this dali-rig reads up to version ${RECORD_VERSION}. Update dali-rig.`,
    );
  }
  const result = recordSchema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw refuse(`is damaged at ${z.core.toDotPath(issue.path)} (${issue.message})`);
}
