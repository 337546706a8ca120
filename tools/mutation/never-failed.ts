/** Lists the built-in tests that no faulty gear fails by their own rule. Nothing shows that such a test can fail. */
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { messageOf } from '../../common/errors.ts';
import { packageFile } from '../../common/package.ts';
import type { Case } from '../../reports/record.ts';
import type { TwinSection, TwinSlaveSection } from '../../rig/bench/schema.ts';
import { PARTS } from '../../rig/explore/parts.ts';
import { EXPLORE, loadSuites } from '../../rig/runner/load-suites.ts';
import { sourcesOf } from '../firmware/compile.ts';
import { hostSourcesOf } from '../firmware/host.ts';
import { runSuites, twinBench } from '../twin-job.ts';
import { compile } from './judge.ts';
import type { Build } from './later-editions.ts';

interface Fault {
  /** The ids of the tests that it is meant to fail. */
  name: string;
  target: string;
  edits: string[];
}

const alone = (gear: TwinSlaveSection): TwinSection => ({
  interface: 'lpc1114',
  slaves: [{ ...gear, address: 0 }],
});

const TARGETS: Record<string, [Build, (built: TwinSlaveSection) => TwinSection]> = {
  edition0: [{ name: 'edition0', isForHost: true }, alone],
  edition1: [{ name: 'edition1', isForHost: true }, alone],
  dali2: [{ name: 'dali2', isForHost: true }, alone],
  'two of edition0': [
    { name: 'edition0', isForHost: true },
    (gear) => ({ interface: 'lpc1114', slaves: [0, 1].map((address) => ({ ...gear, address })) }),
  ],
  slave: [{ name: 'slave', isForHost: false }, alone],
  'slave behind the master': [
    { name: 'slave', isForHost: false },
    (gear) => ({ slaves: [{ ...gear, address: 0 }] }),
  ],
  'slave-dali2': [{ name: 'slave-dali2', isForHost: false }, alone],
  master: [
    { name: 'master', isForHost: false },
    ({ image }) => ({ master: { image }, slaves: [{ address: 0 }] }),
  ],
};

const HOOK = '  edition_take_frame();';
const IN_HAND = 'int op = (address & 1) && !is_special() ? data : -1, dapc = address & 1 ? -1 : data;';

export function writtenFaults(): Fault[] {
  const text = readFileSync(packageFile('tools', 'mutation', 'faults.yaml'), 'utf8');
  return Object.entries(parse(text) as Record<string, Record<string, string | string[]>>).flatMap(
    ([target, faults]) =>
      Object.entries(faults).flatMap(([key, fault]) =>
        (key === EXPLORE ? PARTS.map(({ id }) => id) : [key]).map((name) => ({
          name,
          target,
          edits: Array.isArray(fault) ? fault : [HOOK, `{ ${IN_HAND} static int n; ${fault} }\n${HOOK}`],
        })),
      ),
  );
}

export function sourcesWith({ name, target, edits }: Fault): Map<string, string> {
  const [build] = TARGETS[target];
  const sources = build.isForHost ? hostSourcesOf(build.name) : sourcesOf(build.name);
  for (let index = 0; index < edits.length; index += 2) {
    const found = [...sources].find(([, text]) => text.includes(edits[index]));
    if (!found) throw new Error(`The fault for ${name} edits "${edits[index]}", which ${target} lacks`);
    sources.set(
      found[0],
      found[1].replace(edits[index], () => edits[index + 1]),
    );
  }
  return sources;
}

const isExploring = (id: string): boolean => PARTS.some((part) => part.id === id);

async function casesWith(fault: Fault, ids: string[]): Promise<Case[]> {
  const [build, benchWith] = TARGETS[fault.target];
  const { bench } = await twinBench(benchWith(compile(build, sourcesWith(fault)).slave));
  return (await runSuites(bench, { ids, bail: isExploring(ids[0]) }).finally(() => bench.close())).cases;
}

/** A crash fails whichever test it happens in. A test of `explore` that finds something is blocked under its finding. */
const failedByItsRule = ({ id, outcome, inSetUp, events, blockedBy }: Case): boolean =>
  isExploring(id) ? blockedBy !== undefined : outcome === 'failed' && !inSetUp && !events;

/** A test whose fault was not drawn is left out. */
export async function listNeverFailed(
  draw: (all: Fault[]) => Fault[],
): Promise<[text: string, meetsTarget: boolean]> {
  const all = writtenFaults();
  const drawn = draw(all);
  const idsOf = ({ name }: Fault): string[] => name.split(' ');
  const undrawn = all.filter((fault) => !drawn.includes(fault)).flatMap(idsOf);
  const tests = (await loadSuites([])).filter(({ id }) => !undrawn.includes(id));
  const left = new Set(tests.map(({ id }) => id));
  for (const fault of drawn) {
    const cases = await casesWith(fault, idsOf(fault)).catch((error: unknown) => {
      console.log(`not run   tests: ${fault.name}\n          ${messageOf(error).slice(0, 400)}`);
      return [];
    });
    for (const each of cases.filter(({ id }) => idsOf(fault).includes(id))) {
      const isSeen = failedByItsRule(each);
      if (isSeen) left.delete(each.id);
      const message = (each.message ?? each.outcome).slice(0, 200);
      console.log(`${(isSeen ? 'failed' : 'UNSEEN').padEnd(9)} tests: ${each.id}\n          ${message}`);
    }
  }
  return [
    `Tests that no faulty gear fails by their own rule: ${left.size} of ${tests.length}, with ${drawn.length} faults.` +
      (left.size > 0 ? ` Add a fault to tools/mutation/faults.yaml for ${[...left].join(', ')}.` : ''),
    left.size === 0,
  ];
}
