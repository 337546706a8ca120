/** The plugin behind "mocha --require dali-rig/mocha". Mocha picks and reports the tests, and the rig runs each as "dali-rig test" does. */
import type Mocha from 'mocha';
import { relative } from 'node:path';
import { messageOf } from '../common/errors.ts';
import { withoutCiCommands } from '../common/format.ts';
import { factsOf, logLines } from '../reports/details.ts';
import type { Case } from '../reports/record.ts';
import { byGravity } from '../reports/summary.ts';
import { traceLines } from '../reports/trace.ts';
import { type Definition, definitionOf, HOOK_KINDS, hooksIn } from './runner/definitions.ts';
import { closeDefinitions, intercept } from './runner/late-definitions.ts';
import { checkLeaning } from './runner/load-suites.ts';
import { registerLoader } from './runner/suite-loader.ts';
import { JobUnderMocha } from './worker/under-mocha.ts';

await registerLoader();

let job: JobUnderMocha | undefined;

/** Mocha gives a hook outside any `describe` to all files, and the rig only to its own. A test that is taken out again tells which that is. */
const filesOfHooks = new Map<unknown, string | undefined>();
for (const name of ['before', 'beforeEach', 'afterEach', 'after'])
  intercept(name, (define, args) => {
    const probe = (globalThis as unknown as Mocha.MochaGlobals).it('');
    filesOfHooks.set(args.at(-1), probe.parent?.tests.pop()?.file);
    return define(...args);
  });

/** Mocha prints a stack, and editors follow its first place. */
function errorOf(finished: Case): Error {
  const { message = '', outcome, location, trace, output, log } = finished;
  const error = new Error(withoutCiCommands(message));
  error.name = outcome === 'failed' ? 'DeviceFailure' : 'NoVerdict';
  const facts = factsOf(finished).filter(([label]) => label === 'Source' || label === 'Evidence');
  const lines = [
    `${error.name}: ${message}`,
    ...(location ? [`    at ${location.file}:${location.line}:1`] : []),
    `Unit: ${finished.unit}`,
    ...facts.map((fact) => fact.join(': ')),
    ...(trace ? traceLines(trace) : []),
    ...(output ? [output] : []),
    ...logLines(log, 12),
  ];
  return Object.assign(error, { stack: withoutCiCommands(lines.join('\n')) });
}

/** The rig runs a suite's hooks around each test, after it has prepared the gear, so Mocha must not run them too. */
function takeOver(root: Mocha.Suite): Definition[] {
  const suites = [root];
  for (const suite of suites) suites.push(...suite.suites);
  const fileOf = (hook: Mocha.Hook): string | undefined => filesOfHooks.get(hook.fn);
  const definitions = suites
    .flatMap(({ tests }) => tests)
    .map((test) => {
      const definition = definitionOf(
        test,
        relative('.', test.file ?? ''),
        false,
        (hook) => fileOf(hook) === test.file,
      );
      // The rig keeps its own limit, in bench time.
      for (const each of [
        definition.test,
        ...definition.hooks.flatMap((hooks) => Object.values(hooks).flat()),
      ])
        if (each.timeout() === root.timeout()) each.timeout(0);
      Object.assign(test.timeout(0), { async: false, sync: true }).retries(0);
      test.fn &&= async (): Promise<void> => {
        const gravest = (await job?.run(definition))?.toSorted(byGravity).at(0);
        if (!gravest || gravest.outcome === 'skipped') test.skip();
        else if (gravest.outcome !== 'passed') throw errorOf(gravest);
      };
      return definition;
    });
  for (const suite of suites) {
    for (const hooks of HOOK_KINDS.map((kind) => hooksIn(suite, kind)))
      hooks.splice(0, Infinity, ...hooks.filter((hook) => suite.root && fileOf(hook) === undefined));
  }
  return definitions;
}

export const mochaHooks: Mocha.RootHookObject = {
  async beforeAll(this: Mocha.Context): Promise<void> {
    const root = this.runnable().parent;
    const { DALI_RIG_BENCH, DALI_RIG_UNIT } = process.env;
    this.timeout(0);
    await closeDefinitions().catch(withoutStack);
    if (!root) return;
    const definitions = takeOver(root);
    // ".only" has taken the other tests away by now.
    const mayLackSome = (root as Mocha.Suite & { hasOnly(): boolean }).hasOnly();
    await checkLeaning(definitions, { mayLackSome }).catch(withoutStack);
    job = await JobUnderMocha.start(
      definitions,
      DALI_RIG_BENCH || undefined,
      DALI_RIG_UNIT || undefined,
    ).catch(withoutStack);
  },

  async afterAll(this: Mocha.Context): Promise<void> {
    this.timeout(0);
    await job?.finish().catch(withoutStack);
  },
};

function withoutStack(error: unknown): never {
  const message = withoutCiCommands(messageOf(error));
  throw Object.assign(new Error(message), { stack: `dali-rig: ${message}` });
}
