/** Mocha does not wait for a `describe`, so a test that is defined after an `await` would vanish unseen. */

type Define = (...args: unknown[]) => unknown;

const pending: Promise<unknown>[] = [];

/** Mocha sets its globals afresh for each file. This puts `wrap` round one of them, and round its `.only` and `.skip`. */
export function intercept(name: string, wrap: (define: Define, args: unknown[]) => unknown): void {
  let own = Reflect.get(globalThis, name) as Define | undefined;
  const wrapped = (define: Define): Define =>
    new Proxy(define, {
      apply: (_, __, args: unknown[]) => wrap(define, args),
      get: (_, key): unknown =>
        key === 'only' || key === 'skip'
          ? wrapped(Reflect.get(define, key) as Define)
          : Reflect.get(define, key),
    });
  Object.defineProperty(globalThis, name, {
    configurable: true,
    get: () => own && wrapped(own),
    set: (define: Define) => (own = define),
  });
}

export function watchDescribes(): void {
  for (const name of ['describe', 'context'])
    intercept(name, (define, [title, body]) => {
      function watched(this: unknown): void {
        const done = Promise.resolve((body as Define).call(this));
        // It is awaited later, and must not count as unhandled meanwhile.
        done.catch(() => undefined);
        pending.push(done);
      }
      return define(title, typeof body === 'function' ? watched : body);
    });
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
