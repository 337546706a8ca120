import { mkdtempSync, rmSync } from 'node:fs';
import type { Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type InterfaceName, INTERFACES } from '../../drivers/interfaces/open-interface.ts';
import type { Switch } from '../../drivers/seam.ts';
import { BusTap } from '../../sim/host/bus-tap.ts';
import type { Twin } from '../../sim/twin.ts';
import type { BenchParts, Unit } from '../bench/parts.ts';
import type { BenchFile, SwitchSection } from '../bench/schema.ts';
import { UnitStore } from '../bench/unit-store.ts';
import { daliserverServer } from './daliserver-server.ts';
import { listen, type Listening } from './listen.ts';
import { relayBoard } from './relay-board.ts';
import { rfc2217Server } from './rfc2217-server.ts';
import { scpiServer } from './scpi-server.ts';

export interface Served {
  endpoints: Record<'serial' | 'monitor' | 'relays' | 'counter' | 'daliserver' | InterfaceName, string>;
  /** The bench file of a physical bench with these ports. */
  benchFile: BenchFile;
  close(): void;
}

/** Two busy processes on one machine need about as much margin as a local network does. */
const LINK = { latencyMs: 12, jitterMs: 6 };

/** Serves a twin. With `firstPort` 0, each service takes any free port. */
export async function serveTwin(
  twin: Twin,
  parts: BenchParts,
  host: string,
  firstPort: number,
  interfacePorts: Partial<Record<InterfaceName, number>> = {},
): Promise<Served> {
  const channels: Switch[] = [];
  const servers: Server[] = [
    rfc2217Server(twin.serial, twin.clock),
    rfc2217Server(twin.monitor, twin.clock),
    rfc2217Server(relayBoard(channels), twin.clock),
    scpiServer(twin.counter),
    daliserverServer(new BusTap(twin.board), twin.clock),
  ];
  // What a host remembers of this twin must not outlive it.
  const stateDir = mkdtempSync(join(tmpdir(), 'dali-rig-served-'));
  const listening: Listening[] = [];
  const close = (): void => {
    for (const each of listening) each.close();
    rmSync(stateDir, { recursive: true, force: true });
  };
  try {
    for (const [index, server] of servers.entries())
      listening.push(await listen(server, host, firstPort && firstPort + index));
    for (const name of INTERFACES) {
      const port = twin.plugIn(name);
      listening.push(await listen(rfc2217Server(port, twin.clock), host, interfacePorts[name] ?? 0));
    }
  } catch (error) {
    close();
    throw error;
  }
  const store = new UnitStore(stateDir, stateDir);
  for (const { name } of parts.units) store.note(name, parts.store.notesOn(name));

  const reachedAt =
    { '0.0.0.0': '127.0.0.1', '::': '[::1]' }[host] ?? (host.includes(':') ? `[${host}]` : host);
  const places = listening.map(({ port }) => `${reachedAt}:${port}`);
  const [, , , counter, daliserver] = places;
  const [serial, monitor, relays, , , luba, lpc1114] = places.map((place) => `rfc2217://${place}`);
  const relay = (contact: Switch | undefined): SwitchSection | undefined =>
    contact && { lcus: relays, channel: channels.push(contact) };
  const common = (unit: Unit): BenchFile['master'] => ({
    image: unit.image?.path,
    monitorCable: relay(unit.monitorCable),
  });
  const link = {
    latencyMs: LINK.latencyMs + twin.serial.timing.latencyMs,
    jitterMs: LINK.jitterMs + twin.serial.timing.jitterMs,
  };
  const master = parts.units.find((unit) => unit.role === 'master');
  const slaves = parts.units.filter((unit) => unit.role === 'slave');
  const benchFile: BenchFile = {
    name: 'twin behind "sim serve"',
    simulated: true,
    ...(twin.interface
      ? { [twin.interface]: { port: { luba, lpc1114 }[twin.interface], ...link } }
      : { serial: { port: serial, ...link, ...(twin.serial.canBreak ? {} : { break: false }) } }),
    monitor: { port: monitor, ...link },
    power: relay(parts.power),
    busShort: relay(parts.busShort),
    meter: { scpi: counter, model: 'keysight-counter' },
    master: master && common(master),
    slaves: slaves.map((unit) => ({
      address: unit.address,
      ...common(unit),
      serialCable: relay(unit.serialCable),
      lampOut: relay(unit.lampOut),
    })),
    stateDir,
  };
  return { endpoints: { serial, monitor, relays, counter, daliserver, luba, lpc1114 }, benchFile, close };
}
