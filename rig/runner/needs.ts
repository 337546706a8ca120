import type { Bench } from '../bench/bench.ts';
import type { SwitchName } from '../bench/instructions.ts';
import type { Unit } from '../bench/parts.ts';

/** What a test may need of a bench. A test that needs what the bench lacks is skipped with the reason. */
export const NEED_MEANINGS = {
  power: 'a power switch',
  timedPower: 'a power switch on a relay or a modem line',
  busShort: 'a switch that shorts the bus, or an LPC1114 adapter',
  timedBusShort: 'a bus short on a relay or a modem line, or an LPC1114 adapter',
  lampOut: 'a switch that disconnects the lamp',
  lightSensor: 'a light sensor',
  otherGear: 'a second gear on the bus',
  master: 'the DRM004 master',
  singleFrames: "a way to send a frame once (the slave's own serial port, or an interface)",
  slavePort: "switches for the power and for the slave's own serial port",
  waveforms: 'a way to send any waveform',
  edges: "a view of the bus's edges",
  ownBitLevel: 'gear that does its own bit timing',
  answerTiming: 'a link that times answers: the DRM004 master, LUBA or the LPC1114 adapter',
};

export type Need = keyof typeof NEED_MEANINGS;

/** @internal Why a bench cannot meet a need, or undefined if it can. */
export function whyUnmet(need: Need, bench: Bench, unit: Unit, hasOtherGear: boolean): string | undefined {
  const { switches, parts } = bench;
  if (need === 'lampOut' && unit.role === 'slave' && unit.sensesLamp === false)
    return 'needs gear that senses its lamp, and the bench file has "sensesLamp: false"';
  const switchNames: Partial<Record<Need, SwitchName[]>> = {
    power: ['power'],
    timedPower: ['power'],
    busShort: parts.waveforms ? [] : ['busShort'],
    timedBusShort: parts.waveforms ? [] : ['busShort'],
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
    ownBitLevel: !unit.isProgram,
    answerTiming: parts.serial ?? parts.link?.confirmsFrames,
  };
  const isMet =
    used.every((each) => each && !(each.untimed && need.startsWith('timed'))) &&
    (!(need in present) || present[need]);
  if (!isMet) return `needs ${NEED_MEANINGS[need]}`;
  return used.some((each) => each?.manual) && !parts.operator.present
    ? `needs an operator at a terminal for ${NEED_MEANINGS[need]}`
    : undefined;
}
