import { benchFile, cliProcess, file } from './cli.ts';

export const IMPORTS =
  "import { bench, bus, describe, expect, frames, gear, it, measure, setUp, waveforms, wire } from 'dali-rig';\n";
export const ONE_SLAVE = { twin: { slaves: [{ address: 0 }] } };

export const suiteFile = (source) => file('own.mjs', IMPORTS + source);

/** Runs a user's suite on a twin with one slave. */
export const runOwnSuite = (source, ...flags) =>
  cliProcess(['test', suiteFile(source), '--bench', benchFile(ONE_SLAVE), ...flags]);

export const outcomesOf = ({ cases }) =>
  Object.fromEntries(cases.map(({ title, outcome }) => [title, outcome]));
