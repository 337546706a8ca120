import { fork } from 'node:child_process';
import { once } from 'node:events';
import { dirname, relative, resolve, sep } from 'node:path';
import { Interrupted, isKind } from '../../common/errors.ts';
import { readRecord } from '../../reports/read-record.ts';
import { standingOf } from '../../reports/summary.ts';
import { IS_SCRIPT } from '../runner/suite-files.ts';
import { progressOn, reportError, type Session } from './session.ts';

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

interface Run {
  ended: Promise<unknown>;
  stop: () => unknown;
}

type Command = (session: Session) => Promise<unknown>;

/** Only a new process loads a user's suites afresh. */
function runInNewProcess(): Run {
  const child = fork(process.argv[1], process.argv.slice(2));
  // A run that loses its channel ends as on Ctrl-C, on any system.
  return { ended: once(child, 'exit'), stop: () => child.connected && child.disconnect() };
}

/** The twin's code stays loaded and compiled, which is much of the wait for a short run. */
function runHere(session: Session, command: Command): Run {
  const { terminal } = session;
  const controller = new AbortController();
  return {
    ended: command({ ...session, progress: progressOn(terminal, controller.signal) })
      .catch((error: unknown) => reportError(terminal, error))
      .finally(() => terminal.clear()),
    stop: () => controller.abort(new Interrupted('Interrupted.')),
  };
}

/** Runs the command, and again after each change. */
export async function watchAndRun(session: Session, watched: Watched, command: Command): Promise<number> {
  const { terminal, progress } = session;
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
  let [run, wake, timer]: [Run?, (() => void)?, NodeJS.Timeout?] = [];
  watcher.on('error', (error) => progress.note(`Some files are not watched: ${String(error)}`));
  watcher.on('all', (event, path) => {
    if (event === 'unlink' || !matters(path)) return;
    changed.add(relative('.', path));
    run?.stop();
    clearTimeout(timer);
    timer = setTimeout(() => ((timer = undefined), wake?.()), QUIET_MS);
  });
  progress.signal.addEventListener('abort', () => (run?.stop(), wake?.()));
  await new Promise<void>((ready) => watcher.once('ready', () => ready()));

  const failed = new Set<string>();
  while (!progress.signal.aborted) {
    changed.clear();
    process.env[WATCHED_RUN] = JSON.stringify([...failed]);
    run = folders.length > 0 ? runInNewProcess() : runHere(session, command);
    await run.ended;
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
