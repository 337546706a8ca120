import { dirname, relative, resolve, sep } from 'node:path';
import { watch } from 'chokidar';
import { Interrupted } from '../../common/errors.ts';
import type { RunRecord } from '../../reports/record.ts';
import { standingOf } from '../../reports/summary.ts';
import { IS_SCRIPT } from '../runner/suite-files.ts';
import type { Worker } from '../supervisor/messages.ts';
import type { inputsOf } from './run-inputs.ts';
import { reportError, type Session } from './session.ts';

/** A linker writes the image and its symbols one after the other. */
const QUIET_MS = 150;
const DEEPEST = 5;

const isUnder = (folder: string, path: string): boolean => !relative(folder, path).startsWith('..');

/** Runs the command, and again after each change, with the tests that failed first. */
export async function watchAndRun(
  session: Session,
  inputs: ReturnType<typeof inputsOf>,
  runOnce: (session: Session, first: string[]) => Promise<{ record: RunRecord }>,
): Promise<number> {
  const { terminal, progress, startWorker } = session;
  const [files, folders] = [inputs.files, inputs.scriptFolders].map((paths) =>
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
  // From a folder further up, since a clean build removes an image's folder too.
  const watcher = watch([...files.map((file) => dirname(dirname(file))), ...folders], {
    ignoreInitial: true,
    depth: DEEPEST,
    ignorePermissionErrors: true,
    ignored: (path, stats) =>
      !leadsToFile(path) && (!holdsScripts(path) || (stats?.isFile() === true && !matters(path))),
  });
  const changed = new Set<string>();
  let [run, wake, timer]: [AbortController?, (() => void)?, NodeJS.Timeout?] = [];
  const stopRun = (): void => run?.abort(new Interrupted('Interrupted.'));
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
  const startedAhead: Worker[] = [];
  while (!progress.signal.aborted) {
    changed.clear();
    const own = {
      ...session,
      progress: { ...progress, signal: (run = new AbortController()).signal },
      startWorker: () => startedAhead.pop() ?? startWorker(),
    };
    try {
      const { cases } = (await runOnce(own, [...failed])).record;
      // Tests keep their place among the failures until they pass.
      for (const { id, outcome } of cases) if (outcome === 'passed') failed.delete(id);
      for (const each of cases) if (['failed', 'error'].includes(standingOf(each))) failed.add(each.id);
    } catch (error) {
      reportError(terminal, error);
    }
    terminal.clear();
    if (startedAhead.length === 0) startedAhead.push(startWorker());
    if (changed.size === 0 && !progress.signal.aborted)
      terminal.say('Watching for changes. Stop with Ctrl-C.');
    if ((changed.size === 0 || timer) && !progress.signal.aborted)
      await new Promise<void>((resume) => (wake = resume));
    if (!progress.signal.aborted) terminal.say(`\nChanged: ${[...changed].join(', ')}`);
  }
  startedAhead.pop()?.kill();
  await watcher.close();
  throw progress.signal.reason;
}
