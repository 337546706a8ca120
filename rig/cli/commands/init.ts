import { existsSync, readFileSync } from 'node:fs';
import type { Argv } from 'yargs';
import { stringify } from 'yaml';
import { BenchFault, InputError, Interrupted } from '../../../common/errors.ts';
import { writeWhole } from '../../../common/files.ts';
import { visible } from '../../../common/format.ts';
import { packageFile } from '../../../common/package.ts';
import { type InterfaceName, INTERFACES } from '../../../drivers/interfaces/open-interface.ts';
import { type FoundPort, listPorts } from '../../../drivers/lines/list-ports.ts';
import { commandLine } from '../../../reports/details.ts';
import { benchSchema } from '../../bench/schema.ts';
import { type ArgumentsOf, flag, jsonOption, pathArgument, textOption } from '../options.ts';
import { command, type Session } from '../session.ts';
import { hasPerson } from '../terminal-host.ts';

const options = {
  serial: textOption('serial', 'The port on the master’s "Serial" connector'),
  monitor: textOption('monitor', 'The port on the master’s "Monitor" connector'),
  luba: textOption('luba', 'The port of a Lunatone LUBA interface, in place of the master'),
  lpc1114: textOption('lpc1114', 'The port of an LPC1114 adapter, in place of the master'),
  twin: flag('Describe a twin, and not hardware'),
  force: flag('Replace a file that exists'),
  ...jsonOption,
};
type InitArguments = ArgumentsOf<typeof options> & { file: string };

interface Choice {
  text: string;
  said: string;
  chosen: Record<string, string | undefined>;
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
  const choices = [
    ...ports.map(({ path, maker }) => ({ value: path, hint: maker })),
    ...(mayBeNone ? [{ value: '', label: 'none' }] : []),
  ];
  const choice = await select({
    message: `Which port goes to the master's "${connector}" connector?`,
    options: choices,
    output: process.stderr,
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  if (isCancel(choice)) throw new Interrupted('Nothing was written.');
  return choice || undefined;
}

function checked(ports: Choice['chosen']): Choice['chosen'] {
  const result = benchSchema.safeParse(ports);
  if (result.success) return ports;
  throw new InputError(
    `Those ports will not do: ${result.error.issues.map(({ path, message }) => `${path.join('.')} ${message}`).join(' ')}`,
  );
}

/** The bare demo board's example, with these ports in it. */
function benchFileFor(serial: string, monitor: string | undefined): string {
  checked({ serial, monitor });
  return example('demo-board')
    .replace(/^serial: .*\n/m, () => stringify({ serial }, { lineWidth: 0 }))
    .replace(/^# monitor: .*\n/m, (line) =>
      monitor === undefined ? line : stringify({ monitor }, { lineWidth: 0 }),
    );
}

/** Lunatone's USB ports carry its name or its vendor id. The LPC1114 adapter's ids are not known. */
function interfaceAmong(args: InitArguments, ports: FoundPort[]): [InterfaceName, string] | undefined {
  const named = INTERFACES.filter((name) => args[name] !== undefined);
  if (named.length + Number(args.serial !== undefined || args.twin === true) > 1)
    throw new InputError('Give only one of --serial, --luba, --lpc1114 and --twin.');
  if (named.length > 0) return [named[0], args[named[0]] ?? ''];
  const found = ports.find(({ path, maker, vendorId }) =>
    /lunatone|\b17b5\b/i.test(`${path} ${maker} ${vendorId}`),
  );
  return found && args.monitor === undefined ? ['luba', found.path] : undefined;
}

async function chooseBoard(args: InitArguments, ports: FoundPort[]): Promise<Choice> {
  if (args.twin)
    return { text: example('twin'), said: 'a twin', chosen: { serial: args.serial, monitor: args.monitor } };
  const serial = args.serial ?? (ports.length > 1 ? await choose('Serial', ports, false) : ports.at(0)?.path);
  if (serial === undefined)
    throw new BenchFault(
      'No serial port was found. Plug the adapter in, name it with --serial, --luba or --lpc1114, or describe a twin with --twin.',
    );
  const others = ports.filter(({ path }) => path !== serial);
  const monitor = args.monitor ?? (others.length > 0 ? await choose('Monitor', others, true) : undefined);
  return {
    text: benchFileFor(serial, monitor),
    said: `serial on ${serial}${monitor ? ` and monitor on ${monitor}` : ''}`,
    chosen: { serial, monitor },
  };
}

function chooseInterface([name, port]: [InterfaceName, string]): Choice {
  const chosen = checked({ [name]: port });
  const text = example(name).replace(new RegExp(`^${name}: .*\n`, 'm'), () =>
    stringify(chosen, { lineWidth: 0 }),
  );
  return { text, said: `${name} on ${port}`, chosen };
}

export const initCommand = command(
  (parser: Argv) =>
    parser
      .positional('file', { ...pathArgument, default: 'bench.yaml' })
      .options(options)
      .example('$0 init', 'Choose among the ports that are found')
      .example('$0 init --serial COM3 --monitor COM4', 'Name them'),
  init,
);

async function init({ terminal }: Session, args: InitArguments): Promise<undefined> {
  const { file } = args;
  if (existsSync(file) && !args.force)
    throw new InputError(`${file} exists. Name another file, or replace it with --force.`);
  const isNamed = args.twin || (args.serial ?? args.luba ?? args.lpc1114) !== undefined;
  const ports = isNamed ? [] : (await listPorts()).filter(({ path }) => path !== args.monitor);
  const plugged = interfaceAmong(args, ports);
  const { text, said, chosen } = plugged ? chooseInterface(plugged) : await chooseBoard(args, ports);

  writeWhole(file, `# yaml-language-server: $schema=${packageFile('bench.schema.json')}\n${text}`);
  const found = ports.map(({ path, maker }) => `Found ${path}${maker ? ` (${maker})` : ''}.\n`).join('');
  terminal.result(
    { file, ...chosen, ports },
    visible(
      `${found}Wrote ${file}, with ${said}. Check it with: ${commandLine(['doctor', '--bench', file])}`,
    ),
  );
}
