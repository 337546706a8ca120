import envPaths from 'env-paths';
import { createHash } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { BenchFault, InputError, messageOf } from '../../common/errors.ts';
import type { Command } from '../../common/programs.ts';
import { DALISERVER, DaliserverLink } from '../../drivers/dali/daliserver.ts';
import { commandLightSensor, commandSwitch } from '../../drivers/instruments/command.ts';
import { commandMeter, SCPI_DIALECTS, scpiMeter } from '../../drivers/instruments/meters.ts';
import { type Operator, operatorMeter, operatorSwitch } from '../../drivers/instruments/operator.ts';
import { inverted, lcusRelay, modemLineSwitch, numatoRelay } from '../../drivers/instruments/relays.ts';
import { interfaceOn, INTERFACES } from '../../drivers/interfaces/open-interface.ts';
import type { LineSettings } from '../../drivers/lines/line-settings.ts';
import { defaultTiming, openLine, remoteEndpointOf } from '../../drivers/lines/open-line.ts';
import { type Endpoint, parseEndpoint } from '../../drivers/lines/tcp.ts';
import type { Clock, FrequencyMeter, SerialLine, Switch } from '../../drivers/seam.ts';
import { systemClock } from '../../drivers/time.ts';
import { folderOf, type LoadedBench, pathFrom } from './bench-file.ts';
import { INSTRUCTIONS, type SwitchName } from './instructions.ts';
import type { Lock } from './lock.ts';
import { type BenchParts, imageAt, type Master, powerTimesOf, traitsOf, type Unit } from './parts.ts';
import type { BenchFile, PortSection, SwitchSection } from './schema.ts';
import { DEMO_SLAVES } from './twin-parts.ts';
import { UnitStore } from './unit-store.ts';

type SlaveSection = NonNullable<BenchFile['slaves']>[number];

const DEFAULT_COMMAND_SECONDS = 30;
const DEFAULT_FLASH_SECONDS = 300;

function endpointOf(text: string, defaultPort: number): Endpoint {
  const endpoint = parseEndpoint(text, defaultPort);
  if (!endpoint) throw new InputError(`"${text}" is not a host or host:port.`);
  return endpoint;
}

const endpointIdentity = ({ host, port }: Endpoint): string =>
  `${host === 'localhost' ? '127.0.0.1' : host.toLowerCase()}:${port}`;

/** The same for every name of one port, such as its link in /dev/serial/by-id. */
function identityOf(port: string): string {
  const endpoint = remoteEndpointOf(port);
  return endpoint ? endpointIdentity(endpoint) : existsSync(port) ? realpathSync(port) : port.toUpperCase();
}

/** Turns a bench file into parts in two steps, so that the lock can be taken between naming the ports and opening them. */
class Assembly {
  readonly ports = new Map<string, LineSettings>();
  readonly lines = new Map<string, SerialLine>();
  private readonly contacts = new Map<string, string>();

  constructor(
    private readonly bench: LoadedBench,
    private readonly operator: Operator,
    private readonly clock: Clock,
  ) {}

  /** Notes that a port is needed, and returns its name. */
  port(section: PortSection): string {
    const { serial, monitor } = this.bench.contents;
    const named = section === 'serial' ? serial : section === 'monitor' ? monitor : section;
    if (named === undefined)
      throw new InputError(
        `${this.bench.file}: a switch uses the ${section as string} port, and the file names none.`,
      );
    const { port, break: canBreak = true, ...timing } = typeof named === 'string' ? { port: named } : named;
    const name =
      remoteEndpointOf(port) || /^(\\\\\.\\)?COM\d+$/i.test(port) ? port : pathFrom(this.bench, port);
    if (!this.ports.has(name))
      this.ports.set(name, { timing: { ...defaultTiming(name), ...timing }, canBreak, modemLines: {} });
    return name;
  }

  line(name: string): SerialLine {
    const line = this.lines.get(name);
    if (!line) throw new Error(`${name} was used before it was opened`);
    return line;
  }

  switch(section: SwitchSection | undefined, name: SwitchName, unit = ''): Switch | undefined {
    if (section === undefined) return undefined;
    if (section === 'operator') return operatorSwitch(this.operator, INSTRUCTIONS[name](unit));
    const { lcus, numato, dtr, rts, on = [], off = [], channel = 0, invert = false } = section;
    const portSection = lcus ?? numato ?? dtr ?? rts;
    let plain = commandSwitch(this.command(on, section), this.command(off, section));
    if (portSection !== undefined) {
      const port = this.port(portSection);
      const modemLine = dtr ? 'dtr' : rts ? 'rts' : undefined;
      this.claim(`${modemLine?.toUpperCase() ?? `channel ${channel}`} of ${port}`, `${unit} ${name}`.trim());
      const settings = this.ports.get(port);
      // At rest the power is on and everything else is off.
      if (modemLine && settings) settings.modemLines[modemLine] = (name === 'power') !== invert;
      const make = (line: SerialLine): Switch =>
        modemLine
          ? modemLineSwitch(line, this.clock, modemLine)
          : (lcus ? lcusRelay : numatoRelay)(line, this.clock, channel);
      plain = { set: (state) => make(this.line(port)).set(state) };
    }
    return invert ? inverted(plain) : plain;
  }

  unit<Role extends { role: Unit['role'] }>(
    name: string,
    section: SlaveSection,
    role: Role,
  ): Role & Omit<Master, 'role'> {
    return {
      name,
      ...role,
      part: section.part ?? 'kx8',
      image: section.image === undefined ? undefined : imageAt(pathFrom(this.bench, section.image)),
      flashCommand:
        section.flash &&
        this.command(section.flash, { timeoutSeconds: section.timeoutSeconds ?? DEFAULT_FLASH_SECONDS }),
      monitorCable: this.switch(section.monitorCable, 'monitorCable', name),
      serialCable: this.switch(section.serialCable, 'serialCable', name),
      lampOut: this.switch(section.lampOut, 'lampOut', name),
      lightSensor:
        section.lightSensor &&
        commandLightSensor(this.command(section.lightSensor.command, section.lightSensor)),
    };
  }

  meter(section: BenchFile['meter'] = 'uart'): FrequencyMeter | undefined {
    if (section === 'uart') return undefined;
    if (section === 'operator') return operatorMeter(this.operator);
    const { scpi, model, channel = 1, command = [] } = section;
    return scpi && model
      ? scpiMeter(endpointOf(scpi, SCPI_DIALECTS[model].port), model, channel, this.clock)
      : commandMeter(this.command(command, section));
  }

  private command(argv: string[], { timeoutSeconds = DEFAULT_COMMAND_SECONDS }): Command {
    return { argv, cwd: folderOf(this.bench), timeoutSeconds };
  }

  private claim(contact: string, use: string): void {
    const other = this.contacts.get(contact);
    if (other)
      throw new InputError(
        `${this.bench.file}: ${contact} is used for both ${other} and ${use}. Give each its own.`,
      );
    this.contacts.set(contact, use);
  }
}

export async function openPhysical(
  bench: LoadedBench,
  operator: Operator,
  lock: Lock,
  clock: Clock = systemClock,
): Promise<BenchParts> {
  const { contents } = bench;
  const assembly = new Assembly(bench, operator, clock);
  const [serial, monitor] = [contents.serial, contents.monitor].map(
    (section) => section && assembly.port(section),
  );
  const interfaceName = INTERFACES.find((name) => contents[name]);
  const interfacePort = interfaceName && assembly.port(contents[interfaceName] ?? '');
  const daliserver =
    contents.daliserver === undefined ? undefined : endpointOf(contents.daliserver, DALISERVER.port);
  const slaves: readonly SlaveSection[] = contents.slaves ?? DEMO_SLAVES;
  const units: Unit[] = [
    ...(serial ? [assembly.unit('master', contents.master ?? {}, { role: 'master' } as const)] : []),
    ...slaves.map((slave, index) =>
      assembly.unit(`slave${index}`, slave, {
        role: 'slave',
        address: slave.address ?? index,
        isAssumed: !contents.slaves,
        ...traitsOf(slave),
      } as const),
    ),
  ];
  const switches = {
    power: assembly.switch(contents.power, 'power'),
    busShort: assembly.switch(contents.busShort, 'busShort'),
  };
  // By the name as written, which a link in /dev/serial/by-id keeps the same from one plugging-in to the next.
  const benchId = createHash('sha256')
    .update(serial ?? interfacePort ?? contents.daliserver ?? '')
    .digest('hex')
    .slice(0, 12);
  const stateDir = contents.stateDir
    ? pathFrom(bench, contents.stateDir)
    : join(envPaths('dali-rig', { suffix: '' }).data, benchId);

  const unlock = await lock([
    ...[...assembly.ports.keys()].map(identityOf),
    ...(daliserver ? [endpointIdentity(daliserver)] : []),
  ]);
  const link = daliserver && new DaliserverLink(daliserver, clock);
  const close = async (): Promise<void> => {
    await Promise.allSettled(
      [...(link ? [link] : []), ...assembly.lines.values()].map((each) => each.close()),
    );
    unlock();
  };
  const openings = [...assembly.ports].map(async ([name, settings]) =>
    assembly.lines.set(name, await openLine(name, settings)),
  );
  const refusals = (await Promise.allSettled([...openings, ...(link ? [link.connect()] : [])])).filter(
    (each) => each.status === 'rejected',
  );
  if (refusals.length > 0) {
    await close();
    throw new BenchFault(refusals.map(({ reason }) => messageOf(reason)).join('\n'));
  }
  const busSupply = typeof contents.luba === 'object' ? contents.luba.busSupply : undefined;
  const plugged =
    interfaceName && interfaceOn(interfaceName, assembly.line(interfacePort ?? ''), clock, busSupply);

  return {
    description: {
      kind: contents.simulated ? 'twin' : 'physical',
      name: contents.name ?? basename(bench.file ?? ''),
      file: bench.file,
      virtualTime: false,
    },
    clock,
    operator,
    store: new UnitStore(stateDir, join(stateDir, 'backups')),
    units,
    serial: serial ? assembly.line(serial) : undefined,
    monitor: monitor ? assembly.line(monitor) : undefined,
    link,
    ...plugged,
    meter: assembly.meter(contents.meter),
    ...switches,
    ...powerTimesOf(contents, slaves),
    close: () => (plugged ? plugged.link.close().finally(close) : close()),
  };
}
