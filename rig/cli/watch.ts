import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { dirname, relative, resolve, sep } from 'node:path';
import { isKind } from '../../common/errors.ts';
import { readRecord } from '../../reports/read-record.ts';
import { standingOf } from '../../reports/summary.ts';
import { IS_SCRIPT } from '../runner/suite-files.ts';
import type { Session } from './session.ts';

/** Set for each run that --watch starts, to the ids that it should run first, as JSON. */
export const WATCHED_RUN = 'DALI_RIG_WATCHED_RUN';
/** A linker writes the image and its symbols one after the other. */
const QUIET_MS = 150;
const DEEPEST = 5;

export interface Watched {
  files: string[];
  /** Any script under these may be a suite, or be imported by one. */
  scriptFolders: string[];
  outDir: string;
}

const isUnder = (folder: string, path: string): boolean => !relative(folder, path).startsWith('..');

/** Tests keep their place among the failures until they pass. */
function noteFailures(failed: Set<string>, outDir: string): void {
  try {
    const { cases } = readRecord(outDir);
    for (const { id, outcome } of cases) if (outcome === 'passed') failed.delete(id);
    for (const each of cases) if (['failed', 'error'].includes(standingOf(each))) failed.add(each.id);
  } catch (error) {
    if (!isKind(error, 'InputError')) throw error;
  }
}

/** Runs this same command in a process of its own, so that suites load afresh, and again after each change. */
export async function watchAndRun({ terminal, progress }: Session, watched: Watched): Promise<number> {
  const [files, folders] = [watched.files, watched.scriptFolders].map((paths) =>
    paths.map((path) => resolve(path)),
  );
  const matters = (path: string): boolean =>
    files.includes(path) || (IS_SCRIPT.test(path) && folders.some((folder) => isUnder(folder, path)));
  const leadsToFile = (path: string): boolean => files.some((file) => isUnder(path, file));
  const holdsScripts = (path: string): boolean =>
    folders.some(
      (folder) =>
        isUnder(folder, path) &&
        !relative(folder, path)
          .split(sep)
          .some((name) => /^(\.|node_modules$)/.test(name)),
    );
  const { watch } = await import('chokidar');
  // From a folder further up, since a clean build removes an image's folder too.
  const watcher = watch([...files.map((file) => dirname(dirname(file))), ...folders], {
    ignoreInitial: true,
    depth: DEEPEST,
    ignorePermissionErrors: true,
    ignored: (path, stats) =>
      !leadsToFile(path) && (!holdsScripts(path) || (stats?.isFile() === true && !matters(path))),
  });
  const changed = new Set<string>();
  let [run, wake, timer]: [ChildProcess?, (() => void)?, NodeJS.Timeout?] = [];
  // A run that loses its channel ends as on Ctrl-C, on any system.
  const stopRun = (): unknown => run?.connected && run.disconnect();
  watcher.on('error', (error) => progress.note(`Some files are not watched: ${String(error)}`));
  watcher.on('all', (event, path) => {
    if (event === 'unlink' || !matters(path)) return;
    changed.add(relative('.', path));
    stopRun();
    clearTimeout(timer);
    timer = setTimeout(() => ((timer = undefined), wake?.()), QUIET_MS);
  });
  progress.signal.addEventListener('abort', () => (stopRun(), wake?.()));
  await new Promise<void>((ready) => watcher.once('ready', () => ready()));

  const failed = new Set<string>();
  while (!progress.signal.aborted) {
    changed.clear();
    run = fork(process.argv[1], process.argv.slice(2), {
      env: { ...process.env, [WATCHED_RUN]: JSON.stringify([...failed]) },
    });
    await once(run, 'exit');
    noteFailures(failed, watched.outDir);
    if (changed.size === 0 && !progress.signal.aborted)
      terminal.say('Watching for changes. Stop with Ctrl-C.');
    if ((changed.size === 0 || timer) && !progress.signal.aborted)
      await new Promise<void>((resume) => (wake = resume));
    if (!progress.signal.aborted) terminal.say(`\nChanged: ${[...changed].join(', ')}`);
  }
  await watcher.close();
  throw progress.signal.reason;
}
