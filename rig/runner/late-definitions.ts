/** Mocha does not wait for a `describe`, so a test that is defined after an `await` would vanish unseen. */

const pending: Promise<unknown>[] = [];

export function noteIfPending(returned: unknown): void {
  if (!(returned instanceof Promise)) return;
  // It is awaited later, and must not count as unhandled meanwhile.
  returned.catch(() => undefined);
  pending.push(returned);
}

function refuse(title: unknown): never {
  throw new Error(
    `${typeof title === 'string' ? `"${title}"` : 'A hook'} is defined too late to run. Await what the tests need at the top of the file, and not inside "describe".`,
  );
}

/** Call it when a file has loaded. Mocha sets these afresh for the next. */
export async function closeDefinitions(): Promise<void> {
  for (const name of ['describe', 'context', 'it', 'specify', 'before', 'beforeEach', 'afterEach', 'after'])
    Object.assign(globalThis, { [name]: Object.assign(refuse, { skip: refuse, only: refuse }) });
  await Promise.all(pending.splice(0));
}
