import { avrInstruction, CPU } from 'avr8js';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import which from 'which';
import { scratch } from '../twin-job.ts';
import { cpuOnFlatMemory } from './flat-memory.ts';

/** Millions of instructions a second on one nine-instruction loop: load, add, store, increment, xor, shift, store, compare, branch. */

const HC08_LOOP = [
  0xb6, 0x50, 0xab, 0x03, 0xb7, 0x51, 0x5c, 0xb8, 0x52, 0x44, 0xe7, 0x60, 0xa1, 0xff, 0x26, 0xf0,
];
const HC08_LOOP_CYCLES = 21;
const AVR_LOOP = [0x8108, 0x5f0d, 0x8309, 0x9513, 0x2701, 0x9506, 0x830a, 0x3f0f, 0xf7b9];
const INSTRUCTIONS = 9_000_000;

export function seconds(work: () => unknown): number {
  const startedAt = performance.now();
  work();
  return (performance.now() - startedAt) / 1000;
}

export const bestOf = (count: number, work: () => unknown): number =>
  Math.min(...Array.from({ length: count }, () => seconds(work)));

export function twinMips(): number {
  const memory = new Uint8Array(0x10000);
  memory.set(HC08_LOOP, 0x8000);
  const cpu = Object.assign(cpuOnFlatMemory(memory), { pc: 0x8000 });
  const run = (): void => {
    for (let slice = 0; slice < 1000; slice++) cpu.run(cpu.cycle + (INSTRUCTIONS / 9000) * HC08_LOOP_CYCLES);
  };
  return INSTRUCTIONS / bestOf(12, run) / 1e6;
}

export function avr8jsMips(): number {
  const cpu = new CPU(Uint16Array.from({ length: 0x400 }, (_, index) => AVR_LOOP[index] ?? 0));
  // Y points into RAM.
  cpu.data[29] = 1;
  const run = (): void => {
    for (let count = 0; count < INSTRUCTIONS; count++) {
      avrInstruction(cpu);
      cpu.tick();
    }
  };
  return INSTRUCTIONS / bestOf(12, run) / 1e6;
}

/** Undefined where shc08 is not installed. Its start-up time is taken off. */
export function shc08Mips(): number | undefined {
  const shc08 = which.sync('shc08', { nothrow: true });
  if (!shc08) return undefined;
  const cwd = scratch();
  const timeFor = (steps: number): number => {
    writeFileSync(
      join(cwd, 'script'),
      `reset\nstep\nset memory rom 0x8000 ${HC08_LOOP.join(' ')}\npc 0x8000\nstep ${steps}\n`,
    );
    return bestOf(3, () =>
      execFileSync(shc08, ['-b', '-C', 'script'], { cwd, input: 'quit\n', timeout: 300_000 }),
    );
  };
  return INSTRUCTIONS / (timeFor(INSTRUCTIONS) - timeFor(1)) / 1e6;
}
