import type { Bench } from '../bench/bench.ts';
import type { SwitchName } from '../bench/instructions.ts';
import type { Unit } from '../bench/parts.ts';
import type { Need } from './options.ts';

export const NEED_MEANINGS: Record<Need, string> = {
  power: 'a power switch',
  timedPower: 'a power switch on a relay or a modem line',
  busShort: 'a switch that shorts the bus',
  timedBusShort: 'a bus short on a relay or a modem line',
  lampOut: 'a switch that disconnects the lamp',
  lightSensor: 'a light sensor',
  otherGear: 'a second gear on the bus',
  master: 'the DRM004 master',
  singleFrames: "a way to send a frame once (the slave's own serial port, or daliserver)",
  slavePort: "switches for the power and for the slave's own serial port",
  waveforms: 'a way to send any waveform',
  edges: "a view of the bus's edges",
  ownBitLevel: 'gear that does its own bit timing',
};

/** Why a bench cannot meet a need, or undefined if it can. */
export function whyUnmet(need: Need, bench: Bench, unit: Unit, hasOtherGear: boolean): string | undefined {
  const { switches, parts } = bench;
  const switchNames: Partial<Record<Need, SwitchName[]>> = {
    power: ['power'],
    timedPower: ['power'],
    busShort: ['busShort'],
    timedBusShort: ['busShort'],
    lampOut: ['lampOut'],
    slavePort: ['power', 'serialCable'],
    singleFrames: parts.link ? [] : ['power', 'serialCable'],
  };
  const used = (switchNames[need] ?? []).map((name) => switches.declared(name, unit));
  const present: Partial<Record<Need, unknown>> = {
    lightSensor: unit.lightSensor,
    otherGear: hasOtherGear,
    master: parts.serial,
    slavePort: parts.serial,
    waveforms: parts.waveforms,
    edges: parts.analyser,
  };
  const isMet =
    used.every((each) => each && !(each.untimed && need.startsWith('timed'))) &&
    (!(need in present) || present[need]);
  if (!isMet) return `needs ${NEED_MEANINGS[need]}`;
  return used.some((each) => each?.manual) && !parts.operator.present
    ? `needs an operator at a terminal for ${NEED_MEANINGS[need]}`
    : undefined;
}
