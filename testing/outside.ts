import { existsSync, readFileSync } from 'node:fs';
import which from 'which';
import { referenceFile } from '../tools/twin-job.ts';

export { scratch } from '../tools/twin-job.ts';

export function skip(context, reason): never {
  console.log(`      skipped ${context.test.fullTitle()}: ${reason}`);
  return context.skip();
}

/** Skips a test that lacks something installable, or fails it where `.ci/run` should have installed it. */
export function missing(context, what): never {
  if (process.env.DALI_RIG_REQUIRE_TOOLS) throw new Error(`${what} is not installed`);
  return skip(context, `${what} is not installed`);
}

export function needsSignals(context) {
  if (process.platform === 'win32') skip(context, 'Windows cannot send a process a signal to handle');
}

/** "npm test" must do the same with only Node, so whatever needs more belongs to "npm run test:long". */
export function needsOutside(context, what) {
  if (!context.test.fullTitle().includes('#long'))
    throw new Error(`A test that uses ${what} needs #long in its title.`);
}

export function tool(context, name) {
  needsOutside(context, name);
  return which.sync(name, { nothrow: true }) ?? missing(context, name);
}

/** A file of the reference material, which is not part of this repository. */
export function reference(context, path) {
  return referenceFile(path) ?? skip(context, `needs ${path} in the folder that DALI_RIG_REFERENCE names`);
}

/** The error that a promise rejects with. */
export async function rejection(promise) {
  const outcome = await promise.then(
    () => undefined,
    (error) => error,
  );
  if (!outcome) throw new Error('expected a rejection');
  return outcome;
}

export const needsProc = (context) => process.platform !== 'linux' && skip(context, "needs Linux's /proc");

export const isAlive = (pid) =>
  existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
