import { Cpu, EXECUTABLE, READABLE, WRITABLE } from '../../sim/cpu/cpu.ts';

/** A core with 64 KB of RAM and no chip around it, for checking and timing the core alone. */
export function cpuOnFlatMemory(memory: Uint8Array): Cpu {
  return new Cpu({
    memory,
    access: new Uint8Array(0x10000).fill(READABLE | WRITABLE | EXECUTABLE),
    read: (address) => memory[address],
    write: (address, value) => (memory[address] = value),
    irqPinIsHigh: () => true,
  });
}
