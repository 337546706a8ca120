import { existsSync, readFileSync } from 'node:fs';
import { stringify } from 'yaml';
import { BenchFault, InputError, Interrupted } from '../../../common/errors.ts';
import { writeWhole } from '../../../common/files.ts';
import { visible } from '../../../common/format.ts';
import { packageFile } from '../../../common/package.ts';
import { type FoundPort, listPorts } from '../../../drivers/lines/list-ports.ts';
import { commandLine } from '../../../reports/details.ts';
import { benchSchema } from '../../bench/schema.ts';
import { hasPerson } from '../operator.ts';
import type { Session } from '../session.ts';

interface InitArguments {
  file: string;
  serial?: string;
  monitor?: string;
  twin?: boolean;
  force?: boolean;
}

const PATIENCE_MS = 15 * 60_000;
const example = (name: string): string =>
  readFileSync(packageFile('examples', 'benches', `${name}.yaml`), 'utf8').replace(
    /^# yaml-language-server.*\n/,
    '',
  );

async function choose(
  connector: string,
  ports: FoundPort[],
  mayBeNone: boolean,
): Promise<string | undefined> {
  if (!hasPerson()) return ports.at(0)?.path;
  const { isCancel, select } = await import('@clack/prompts');
  const options = [
    ...ports.map(({ path, maker }) => ({ value: path, hint: maker })),
    ...(mayBeNone ? [{ value: '', label: 'none' }] : []),
  ];
  const choice = await select({
    message: `Which port goes to the master's "${connector}" connector?`,
    options,
    output: process.stderr,
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  if (isCancel(choice)) throw new Interrupted('Nothing was written.');
  return choice || undefined;
}

/** The bare demo board's example, with these ports in it. */
export function benchFileFor(serial: string, monitor: string | undefined): string {
  const result = benchSchema.safeParse({ serial, monitor });
  if (!result.success)
    throw new InputError(
      `Those ports will not do: ${result.error.issues.map(({ path, message }) => `${path.join('.')} ${message}`).join(' ')}`,
    );
  return example('demo-board')
    .replace(/^serial: .*\n/m, () => stringify({ serial }, { lineWidth: 0 }))
    .replace(/^# monitor: .*\n/m, (line) =>
      monitor === undefined ? line : stringify({ monitor }, { lineWidth: 0 }),
    );
}

export async function init({ terminal }: Session, args: InitArguments): Promise<undefined> {
  const { file } = args;
  if (existsSync(file) && !args.force)
    throw new InputError(`${file} exists. Name another file, or replace it with --force.`);
  const ports =
    args.twin || args.serial !== undefined
      ? []
      : (await listPorts()).filter(({ path }) => path !== args.monitor);
  const serial = args.serial ?? (ports.length > 1 ? await choose('Serial', ports, false) : ports.at(0)?.path);
  const others = ports.filter(({ path }) => path !== serial);
  const monitor = args.monitor ?? (others.length > 0 ? await choose('Monitor', others, true) : undefined);
  if (serial === undefined && !args.twin)
    throw new BenchFault(
      'No serial port was found. Plug the adapter in, name it with --serial, or describe a twin with --twin.',
    );
  const schemaLine = `# yaml-language-server: $schema=${packageFile('bench.schema.json')}\n`;
  writeWhole(
    file,
    schemaLine + (serial === undefined || args.twin ? example('twin') : benchFileFor(serial, monitor)),
  );
  const found = ports.map(({ path, maker }) => `Found ${path}${maker ? ` (${maker})` : ''}.\n`).join('');
  const chosen = args.twin ? 'a twin' : `serial on ${serial}${monitor ? ` and monitor on ${monitor}` : ''}`;
  terminal.result(
    { file, serial, monitor, ports },
    visible(
      `${found}Wrote ${file}, with ${chosen}. Check it with: ${commandLine(['doctor', '--bench', file])}`,
    ),
  );
}
