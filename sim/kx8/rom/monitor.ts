import { hex } from '../../../common/format.ts';
import type { Cpu } from '../../cpu/cpu.ts';
import type { Chip } from '../peripheral.ts';
import type { Flash } from '../peripherals/flash.ts';
import type { Routine } from './sequencer.ts';
import { BIT, SingleWire } from './single-wire.ts';

const [READ, WRITE, IREAD, IWRITE, READSP, RUN] = [0x4a, 0x49, 0x1a, 0x19, 0x0c, 0x28];
const OPERAND_COUNTS: Record<number, number | undefined> = {
  [READ]: 2,
  [WRITE]: 3,
  [IREAD]: 0,
  [IWRITE]: 1,
  [READSP]: 0,
  [RUN]: 0,
};
const KEY = 0xfff6;
const SECURITY_BYTE = 0x40;
const KEY_ACCEPTED = 0x40;
const CANCEL_WINDOW = 11 * BIT;
const STACK_BYTES = 8;

/** Monitor mode (MON08). Where the documents do not say what happens, the command is lost and that is reported. */
export class Monitor {
  private readonly wire: SingleWire;
  private lastAddress = 0;

  constructor(
    private readonly chip: Chip,
    private readonly cpu: Cpu,
    private readonly flash: Flash,
    private readonly memory: Uint8Array,
    private readonly scribbleOnStack: (bytes: number) => void,
  ) {
    this.wire = new SingleWire(chip.pins);
  }

  *enterFromReset(): Routine {
    yield BIT;
    let accepted = true;
    for (let index = 0; index < 8; index++) {
      const { byte } = yield* this.wire.receive();
      accepted &&= byte === this.memory[KEY + index];
      yield* this.echo(byte);
      yield BIT;
    }
    this.flash.setLocked(!accepted);
    this.memory[SECURITY_BYTE] = accepted
      ? this.memory[SECURITY_BYTE] | KEY_ACCEPTED
      : this.memory[SECURITY_BYTE] & ~KEY_ACCEPTED;
    this.cpu.stackRegisters();
    yield* this.enterFromSwi();
  }

  /** Serves commands until RUN. */
  *enterFromSwi(): Routine {
    this.cpu.push(this.cpu.h);
    yield* this.announce();
    for (;;) {
      const command = yield* this.receiveCommand();
      this.scribbleOnStack(STACK_BYTES);
      if (command?.[0] === RUN) break;
      if (command) yield* this.execute(command);
    }
    this.cpu.h = this.cpu.pull();
    this.cpu.returnFromInterrupt();
  }

  private *announce(): Routine {
    yield { until: 'high' };
    yield 2 * BIT;
    yield* this.wire.sendBreak();
  }

  private *echo(byte: number): Routine {
    yield 2.5 * BIT;
    yield* this.wire.send(byte);
  }

  private *receiveCommand(): Routine<number[] | undefined> {
    const command: number[] = [];
    for (;;) {
      const { byte, framed } = yield* this.wire.receive();
      if (!framed && byte === 0) return void (yield* this.announce());
      yield* this.echo(byte);
      command.push(byte);
      const operands = OPERAND_COUNTS[command[0]];
      if (operands === undefined) this.chip.report(`${hex(command[0])} is not a monitor command`);
      else if (command.length > operands) return (yield* this.survivesCancelWindow()) ? command : undefined;
      yield BIT;
      if (operands === undefined) return undefined;
    }
  }

  private *survivesCancelWindow(): Routine<boolean> {
    yield { until: 'low', atMost: CANCEL_WINDOW };
    if (!this.wire.isLow) return true;
    const { framed } = yield* this.wire.receive();
    if (framed) this.chip.report('a byte came within 11 bit times of a monitor command, and both were lost');
    else yield* this.announce();
    return false;
  }

  private *execute([opcode, first, second, third]: number[]): Routine {
    const { cpu } = this;
    if (opcode === READ || opcode === WRITE) this.lastAddress = (first << 8) | second;
    if (opcode === READ) yield* this.reply([cpu.read(this.lastAddress)]);
    else if (opcode === WRITE) cpu.write(this.lastAddress, third);
    else if (opcode === IREAD)
      yield* this.reply([cpu.read(this.nextAddress()), cpu.read(this.nextAddress())]);
    else if (opcode === IWRITE) cpu.write(this.nextAddress(), first);
    else yield* this.reply([((cpu.sp + 1) >> 8) & 0xff, (cpu.sp + 1) & 0xff]);
  }

  private nextAddress(): number {
    return (this.lastAddress = (this.lastAddress + 1) & 0xffff);
  }

  private *reply(bytes: number[]): Routine {
    for (const byte of bytes) {
      yield 2 * BIT;
      yield* this.wire.send(byte);
    }
    yield BIT;
  }
}
