import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hex, hexBytes } from '../../common/format.ts';
import { Random } from '../../common/random.ts';
import { cpuOnFlatMemory } from '../../tools/benchmark/flat-memory.ts';
import { scratch, tool } from '../../testing/outside.ts';
import { DECODED, STACK_PREFIX } from './opcodes.ts';

const all = [...Array(256).keys()];
const OPCODES = [
  ...all.filter((opcode) => DECODED[opcode] >> 16).map((opcode) => [opcode]),
  ...all.filter((opcode) => DECODED[0x100 | opcode] >> 16).map((opcode) => [STACK_PREFIX, opcode]),
];
const [LDHX, DIV, DAA, RTI, SWI, STOP, WAIT, TXS, RSP, ADC] = [
  0x45, 0x52, 0x72, 0x80, 0x83, 0x8e, 0x8f, 0x94, 0x9c, 0xa9,
];
const STORES_OR_JUMPS_BY_OFFSET = /^(9E )?(6.|[DE][7CDF])$/;
const DBNZ = ['3B', '4B', '5B', '6B', '7B', '9E 6B'];
const EDGES = [0x00, 0x01, 0x0f, 0x10, 0x7f, 0x80, 0x81, 0xff];

function machine(code, registers = {}) {
  const memory = new Uint8Array(0x10000);
  memory.set(code, 0x8000);
  return { memory, cpu: Object.assign(cpuOnFlatMemory(memory), { pc: 0x8000 }, registers) };
}

function step(cpu) {
  cpu.run(cpu.cycle + 1);
  if (cpu.trap === 'swi') cpu.pc = cpu.readWord(0xfffc);
  cpu.trap = undefined;
  return cpu;
}

const stateOf = (cpu) =>
  `PC=${hex(cpu.pc, 4)} CCR=${hex(cpu.ccr)} A=${hex(cpu.a)} H=${hex(cpu.h)} X=${hex(cpu.x)} SP=${hex(cpu.sp, 4)}`;

const without = (flags) => (state) => stateOf({ ...state, ccr: state.ccr & ~flags });

/** Where shc08 departs from the data sheet, or the sheet leaves a flag undefined. Tests below follow the sheet. */
const NOT_COMPARED = {
  ...Object.fromEntries(DBNZ.map((opcode) => [opcode, without(0x86)])),
  [hex(SWI)]: without(0x08),
  [hex(DAA)]: (state) => without(0x87)({ ...state, a: 0 }),
  [hex(RSP)]: (state) => stateOf({ ...state, sp: state.sp & 0xff }),
};

/** Makes up a program as it runs, each instruction put where the last one led, and scripts the same for shc08. */
function randomProgram(seed) {
  const random = new Random(seed, 'program');
  const operand = () => (random.chance(0.4) ? random.pick(EDGES) : random.byte());
  const memory = Uint8Array.from({ length: 0x10000 }, operand);
  const cpu = cpuOnFlatMemory(memory);
  const script = ['set error stack off', 'reset', 'step'];
  const poke = (address, bytes) => {
    memory.set(bytes, address);
    script.push(`set memory rom ${address} ${[...bytes].join(' ')}`);
  };
  for (let address = 0; address < 0x10000; address += 32) poke(address, memory.slice(address, address + 32));
  const steps = [];
  const moveTo = (address) => script.push(`pc ${(cpu.pc = address)}`);
  const execute = (bytes, compared = stateOf) => {
    if (cpu.pc < 0x100 || cpu.pc > 0xfe00) moveTo(0x8000);
    poke(cpu.pc, bytes);
    const before = `${hexBytes(bytes)} from ${stateOf(cpu)}`;
    const { pc, ccr, a, h, x, sp } = step(cpu);
    steps.push({ before, after: { pc, ccr, a, h, x, sp }, compared });
    script.push('step');
  };
  const loadRegisters = ({ a = operand(), h = operand(), x = operand(), ccr = random.byte() } = {}) => {
    const frame = random.integer(0x200, 0x7000);
    moveTo(0x9000);
    for (const bytes of [[LDHX, frame >> 8, frame & 0xff], [TXS], [LDHX, h, 0]])
      execute(bytes, ({ pc }) => pc);
    poke(frame, [ccr | 0x60, a, x, random.integer(0xa0, 0xf0), random.byte()]);
    execute([RTI]);
  };
  loadRegisters();
  for (let round = 0; round < 4; round++) {
    for (const opcode of random.shuffled(OPCODES)) {
      const name = hexBytes(opcode);
      const operands = [operand(), operand()];
      if (opcode[0] === STOP || opcode[0] === WAIT) continue;
      // DIV gets only operands for which the manual defines the result.
      if (opcode[0] === DIV) loadRegisters({ h: random.integer(0, 0x3f), x: random.integer(0x40, 0xff) });
      else if (STORES_OR_JUMPS_BY_OFFSET.test(name)) {
        // shc08 does not wrap these at 64 KB.
        loadRegisters({ h: random.integer(0, 0x7e) });
        operands[0] &= 0x7f;
      } else if (random.chance(0.3)) loadRegisters();
      execute([...opcode, ...operands], NOT_COMPARED[name]);
      if (NOT_COMPARED[name]) loadRegisters();
    }
  }
  script.push('dump /h rom 0 0xffff 32');
  return { script: script.join('\n') + '\n', steps, memory };
}

function runOnShc08(shc08, script) {
  // From a file, because a long script on standard input is echoed into the middle of the answers.
  const cwd = scratch();
  writeFileSync(join(cwd, 'script'), script);
  const options = { cwd, input: 'quit\n', encoding: 'latin1', maxBuffer: 1 << 28, timeout: 120_000 };
  const output = execFileSync(shc08, ['-b', '-C', 'script'], options).replaceAll('\r', '');
  const stop =
    /Stop at 0x00(\w{4}).*\n.*Flags= \$(\w\w).*A= \$(\w\w).*\n.*H= \$(\w\w).*X= \$(\w\w).*\nSP= \$(\w{4})/g;
  const states = [...output.matchAll(stop)].slice(1).map((match) => {
    const [pc, ccr, a, h, x, sp] = match.slice(1).map((digits) => parseInt(digits, 16));
    return { pc, ccr: ccr | 0x60, a, h, x, sp };
  });
  const rows = [...output.slice(output.lastIndexOf('Stop at')).matchAll(/^0x\w{4}((?: \w\w){32})/gm)];
  return { states, memory: Buffer.from(rows.map((row) => row[1].replaceAll(' ', '')).join(''), 'hex') };
}

describe('the HC08 core', () => {
  it('has the 290 opcodes of the CPU08', () => expect(OPCODES).to.have.length(290));

  for (const seed of [1, 2]) {
    it(`agrees with shc08 on registers, flags and memory (seed ${seed}) #long`, function () {
      const shc08 = tool(this, 'shc08');
      const { script, steps, memory } = randomProgram(seed);
      const oracle = runOnShc08(shc08, script);
      steps.forEach(({ before, after, compared }, index) => {
        expect(compared(after), before).to.equal(compared(oracle.states[index]));
      });
      expect(oracle.states).to.have.length(steps.length);
      expect(oracle.memory).to.have.length(memory.length);
      expect(
        [...memory.keys()].filter((address) => memory[address] !== oracle.memory[address]),
      ).to.deep.equal([]);
    });
  }

  it('takes the cycles that sdas6808 lists for every opcode #long', function () {
    const assembler = tool(this, 'sdas6808');
    const modes = ['', '#1', '*1', '0x1234', ',x', '1,x', '0x1234,x', '1,s', '0x1234,s'];
    const forms = (names, operands) =>
      names.split(' ').flatMap((name) => operands.map((text) => `${name} ${text}`));
    const bits = [0, 1, 2, 3, 4, 5, 6, 7];
    const modify = 'neg com lsr ror asr lsl rol dec inc tst clr';
    const source = [
      ...forms('sub cmp sbc cpx and bit lda eor adc ora add ldx', modes.slice(1)),
      ...forms('sta stx', modes.slice(2)),
      ...forms('jmp jsr', modes.slice(2, 7)),
      ...forms(modify, ['*1', ',x', '1,x', '1,s']),
      ...modify.split(' ').flatMap((name) => [`${name}a`, `${name}x`]),
      ...forms(
        'brset brclr',
        bits.map((bit) => `#${bit},*1,.`),
      ),
      ...forms(
        'bset bclr',
        bits.map((bit) => `#${bit},*1`),
      ),
      ...forms(
        'bra brn bhi bls bcc bcs bne beq bhcc bhcs bpl bmi bmc bms bil bih bge blt bgt ble bsr dbnza dbnzx',
        ['.'],
      ),
      ...forms('cbeq', ['*1,.', ',x+,.', '1,x+,.', '1,s,.']),
      ...forms('dbnz', ['*1,.', ',x,.', '1,x,.', '1,s,.']),
      ...forms('cbeqa cbeqx', ['#1,.']),
      ...forms('mov', ['*1,*2', '*1,x+', '#1,*2', ',x+,*2']),
      ...forms('ldhx cphx', ['#1', '*1']),
      ...forms('ais aix', ['#1']),
      'sthx *1',
      ...'mul div nsa daa rti rts swi tap tpa pula psha pulx pshx pulh pshh clrh stop wait'.split(' '),
      ...'txs tsx tax clc sec cli sei rsp nop txa'.split(' '),
    ];
    const folder = scratch();
    writeFileSync(join(folder, 'all.s'), ['.area CODE (ABS)', '.org 0x8000', ...source, ''].join('\n'));
    execFileSync(assembler, ['-lo', 'all.s'], { cwd: folder });
    const listed = [
      ...readFileSync(join(folder, 'all.lst'), 'utf8').matchAll(/^ +\w+ ((?:\w\w )+) *\[ *(\d+)\]/gm),
    ];
    const seen = new Set();
    for (const [, digits, cycles] of listed) {
      const code = Buffer.from(digits.replaceAll(' ', ''), 'hex');
      seen.add(code[0] === STACK_PREFIX ? code.readUInt16BE() : code[0]);
      expect(step(machine(code).cpu).cycle, digits).to.equal(Number(cycles));
    }
    expect(seen.size).to.equal(OPCODES.length);
  });

  it('leaves the flags alone on DBNZ', () => {
    for (const opcode of DBNZ) {
      for (const ccr of [0x60, 0xff]) {
        const code = [...Buffer.from(opcode.replace(' ', ''), 'hex'), 0x10, 0x10];
        expect(step(machine(code, { ccr }).cpu).ccr, opcode).to.equal(ccr);
      }
    }
  });

  it('gives every decimal sum after DAA', () => {
    const { cpu, memory } = machine([ADC, 0, DAA]);
    const bcd = (value) => parseInt(String(value % 100), 16);
    for (let pair = 0; pair < 20_000; pair++) {
      const [left, right, carry] = [pair % 100, Math.floor(pair / 100) % 100, Math.floor(pair / 10_000)];
      const sum = left + right + carry;
      memory[0x8001] = bcd(right);
      step(step(Object.assign(cpu, { pc: 0x8000, a: bcd(left), carry })));
      expect([cpu.a, cpu.carry, cpu.zero]).to.deep.equal([
        bcd(sum),
        Number(sum > 99),
        Number(sum % 100 === 0),
      ]);
    }
  });

  it('wraps stores and jumps at 64 KB', () => {
    const { cpu, memory } = machine([0xe7, 0x42, 0xec, 0x11], { a: 7, hx: 0xffff });
    expect([step(step(cpu)).pc, memory[0x41]]).to.deep.equal([0x10, 7]);
  });

  it('knows a variable by any write at its own address, and not by one through a pointer', () => {
    const marked = (code) =>
      [...step(machine(code, { hx: 0x50 }).cpu).isVariable.entries()].flatMap(([address, is]) =>
        is ? address : [],
      );
    const [sta, mov, sthx, staIndexed] = [[0xb7, 0x50], [0x6e, 1, 0x50], [0x35, 0x50], [0xf7]];
    expect([sta, mov, sthx, staIndexed].map(marked)).to.deep.equal([[0x50], [0x50], [0x50, 0x51], []]);
  });

  it('masks interrupts on SWI', () => expect(step(machine([SWI], { ccr: 0x60 }).cpu).ccr).to.equal(0x68));

  it('keeps the high byte of SP on RSP', () =>
    expect(step(machine([RSP], { sp: 0x1234 }).cpu).sp).to.equal(0x12ff));

  it('sets the carry on a division by zero or an overflowing one', () => {
    expect(step(machine([DIV], { h: 0, a: 5, x: 0 }).cpu).carry).to.equal(1);
    expect(step(machine([DIV], { h: 2, a: 0, x: 2 }).cpu).carry).to.equal(1);
    expect(step(machine([DIV], { h: 1, a: 0xff, x: 2 }).cpu)).to.include({ carry: 0, a: 0xff, h: 1 });
  });

  for (const [code, trap] of [
    [[STOP], 'stop'],
    [[WAIT], 'wait'],
  ]) {
    it(`unmasks interrupts and halts on ${trap}`, () => {
      const { cpu } = machine(code);
      cpu.run(100);
      expect(cpu).to.include({ trap, interruptMask: 0, pc: 0x8001 });
    });
  }

  it('traps every illegal opcode', () => {
    const legal = new Set(OPCODES.map(String));
    const illegal = [
      ...all.filter((opcode) => opcode !== STACK_PREFIX).map((opcode) => [opcode]),
      ...all.map((opcode) => [STACK_PREFIX, opcode]),
    ];
    for (const code of illegal.filter((each) => !legal.has(String(each)))) {
      const { cpu } = machine(code);
      cpu.run(1);
      expect(cpu.trap, hexBytes(code)).to.equal('illegal opcode');
    }
  });
});
