import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { parseElf } from '../../drivers/images/elf.ts';
import { hashOf } from '../../drivers/images/image.ts';
import { readImage } from '../../drivers/images/read-image.ts';
import { parseDwarfInfo } from '../../drivers/symbols/dwarf-info.ts';
import { symbolsFor } from '../../drivers/symbols/read-symbols.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { benchFile, cli, file } from '../../testing/cli.ts';
import { editedSlave } from '../../testing/faulty-firmware.ts';
import { rejection, scratch, tool } from '../../testing/outside.ts';
import { executeIdleLoops } from '../../testing/wire.ts';
import { runSuites, twinBench } from '../../tools/twin-job.ts';

const STEP_UP = 'if (level != 0 && level < settings.max_level) level_jump_to(level + 1);';
const onStepUp = (context, code, ...edits) => editedSlave(context, [STEP_UP, code], ...edits);
const beside = (image, name) => join(dirname(image), name);
const lineOf = (image, name, text) =>
  readFileSync(beside(image, name), 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(text)) + 1;
const benchOf = async (image) => (await twinBench({ slaves: [{ image, address: 0 }] })).bench;
const stepUp = async (image) => (await runSuites(await benchOf(image), { ids: ['step-up'] })).cases[0];
const withoutSymbols = (image) => file('bare.s19', readFileSync(image));

/** Builds a small program with SDCC, from its files by name, and gives the image's path. */
function built(context, sources, { format = 's19', flags = ['--debug'] } = {}) {
  const cwd = scratch();
  const places = '--code-loc 0xe000 --data-loc 0x40 --xram-loc 0x80 --stack-loc 0xff'.split(' ');
  const options = ['-mhc08', `--out-fmt-${format}`, ...places, ...flags];
  const sdcc = (...args) => execFileSync(tool(context, 'sdcc'), [...options, ...args], { cwd });
  const names = Object.keys(sources);
  for (const name of names) sdcc('-c', basename(file(name, sources[name].join('\n'), cwd)));
  sdcc('-o', `image.${format}`, ...names.map((name) => name.replace(/c$/, 'rel')));
  return join(cwd, `image.${format}`);
}

describe('a failure on the twin #long', () => {
  it('names the function and the line of an illegal opcode in JUnit, with its callers', async function () {
    const image = onStepUp(this, '__asm__(".db 0x32");');
    const { status, read } = await cli(['run', '--image', image, '--id', 'step-up']);
    const failure = /<failure [^]*?<\/failure>/.exec(read('rig-out/junit.xml'))[0];
    expect(status).to.equal(1);
    expect(failure).to.match(
      new RegExp(
        `message="[^"]*illegal opcode[^"]*control_level \\(commands.c:${lineOf(image, 'commands.c', '.db')}\\)`,
      ),
    );
    expect(failure).to.include(
      `called in main (main.c:${lineOf(image, 'main.c', 'commands_handle_frame(')})`,
    );
    expect(failure).to.match(/A=\w\w H:X=\w{4} SP=00F\w/);
    expect(read('rig-out/report.html')).to.include('illegal opcode $32');
  });

  for (const [what, code, seen] of [
    ['a wild write', '*(volatile uint8_t *)0x800 = 1; /* here */', /a write went to \$0800/],
    ['a hang', 'for (;;) feed_watchdog(); /* here */', /stopped answering after STEP UP/],
    ['a watchdog reset', 'while (data == STEP_UP); /* here */', /COP watchdog/],
    ['a jump to nowhere', '__asm__("jmp 0x2000"); /* here */', /no code can be fetched from \$2000/],
  ]) {
    it(`names the line of ${what}`, async function () {
      const image = onStepUp(this, code);
      const { outcome, message, trace } = await stepUp(image);
      expect([outcome, trace.place.function, trace.place.line]).to.deep.equal([
        'failed',
        'control_level',
        lineOf(image, 'commands.c', 'here'),
      ]);
      expect(message).to.match(seen).and.include('control_level (commands.c:');
    });
  }

  it('names the variable that the stack ran into, and notices that without symbols too', async function () {
    const image = onStepUp(this, 'dig(32);', [
      'static void control_level',
      'static void dig(uint8_t depth) __reentrant { if (depth) dig(depth - 1); dtr++; }\nstatic void control_level',
    ]);
    const { outcome, message, trace } = await stepUp(image);
    expect([outcome, trace.place.function, trace.calls[0].function]).to.deep.equal(['failed', 'dig', 'dig']);
    expect(message).to.include('the stack ran into fallen');
    expect((await stepUp(withoutSymbols(image))).message).to.match(
      /the stack ran into the variable at \$00[CD]/,
    );
  });

  it('gives addresses and instructions where there are no symbols', async function () {
    const { trace } = await stepUp(withoutSymbols(onStepUp(this, '__asm__("lda #7\\n sta 0x800");')));
    const at = trace.code.findIndex(({ address }) => address === trace.place.address);
    expect([
      trace.place.function,
      trace.code[at - 1].text,
      trace.code[at].text,
      trace.registers.a,
    ]).to.deep.equal([undefined, 'lda #$07', 'sta $0800', 7]);
  });
});

describe('symbols #long', () => {
  const named = (path) => ({ path, image: readImage(path) });

  it('are the same from a map as from a .cdb file', function () {
    const image = editedSlave(this);
    const [cdb, map] = ['image.cdb', 'image.map'].map((name) =>
      symbolsFor(named(image), beside(image, name)),
    );
    expect(cdb.lines.length).to.be.above(400);
    // A map cuts a long name short.
    for (const { address } of cdb.lines) {
      const [whole, { function: name, ...rest }] = [cdb.placeOf(address), map.placeOf(address)];
      expect(whole)
        .to.include(rest)
        .and.have.property('function')
        .that.matches(new RegExp(`^${name}`));
    }
  });

  it('of another build are refused if named, and passed over with a note if they only lie there', async function () {
    const image = onStepUp(this, '__asm__(".db 0x32");');
    const stale = bundledImagePath('slave').replace(/s19$/, 'cdb');
    const refused = await cli(['run', '--image', image, '--symbols', stale]);
    expect([refused.status, refused.stderr]).to.satisfy(
      ([status, text]) => status === 2 && /from another build/.test(text),
    );
    rmSync(beside(image, 'image.map'));
    copyFileSync(stale, beside(image, 'image.cdb'));
    const { stderr, record } = await cli(['run', '--image', image, '--id', 'step-up']);
    expect(stderr).to.include('Its symbols are not used');
    expect(record().cases.at(-1).trace.place).to.have.all.keys('address');
  });

  const ENDINGS = {
    'main.c': [
      'volatile unsigned char mode;',
      'void blink(void);',
      'void halt(void) __naked { __asm__("1$: bra 1$"); }',
      'void unused(void) __interrupt(2) __naked { __asm__("1$: nop\\n bra 1$"); }',
      'void greet(void) { __asm__("jsr _blink\\n .db 0xc6"); }',
      'void choose(void) {',
      '  switch (mode) {',
      ...[3, 1, 4, 9, 5, 8, 2, 6].map((next, index) => `    case ${index}: mode = ${next}; break;`),
      '  }',
      '  blink();',
      '}',
      'void main(void) { for (;;) choose(); }',
      'void doze(void) __naked {',
      '  __asm__("1$: wait\\n bra 1$");',
      '}',
    ],
    'blink.c': [
      'extern volatile unsigned char mode;',
      'void blink(void) {',
      '  mode ^= 1;',
      '}',
      'void reboot(void) __naked { __asm__(".db 0x32"); }',
    ],
  };

  for (const flags of [['--debug'], ['--debug', '--peep-return']]) {
    it(`are used however the functions end, and whatever data is in them, with ${flags.join(' ')}`, function () {
      const image = built(this, ENDINGS, { flags });
      for (const name of ['image.cdb', 'image.map']) {
        const symbols = symbolsFor(named(image), beside(image, name));
        const [blink, reboot] = ['blink', 'reboot'].map(
          (wanted) => symbols.functions.find(({ name }) => name === wanted).address,
        );
        // What follows a function with no return of the compiler's is not its own.
        expect(symbols.placeOf(blink)).to.include({ function: 'blink', file: 'blink.c', line: 3 });
        expect([0, 1].map((offset) => symbols.placeOf(reboot + offset).function === 'reboot')).to.deep.equal([
          true,
          false,
        ]);
      }
    });
  }

  for (const [what, from, to] of [
    ['one function has grown', 'mode ^= 1;', 'mode ^= 1; mode = 0;'],
    ['a loop with no return has changed', 'wait\\n bra 1$', 'bra 1$\\n wait'],
  ]) {
    it(`are another build's when only ${what}`, function () {
      const edit = (lines) => lines.map((line) => line.replace(from, () => to));
      const [old, edited] = [(lines) => lines, edit].map((change) =>
        built(this, { 'main.c': change(ENDINGS['main.c']), 'blink.c': change(ENDINGS['blink.c']) }),
      );
      for (const name of ['image.cdb', 'image.map'])
        expect(() => symbolsFor(named(edited), beside(old, name))).to.throw(/from another build/);
    });
  }

  it("of the bundled slave are another build's when lines have moved, but no function", function () {
    const image = editedSlave(this, [
      'PTA &= ~LED;\n  unmask_interrupts();',
      'unmask_interrupts();\n  PTA &= ~LED;',
    ]);
    const stale = bundledImagePath('slave').replace(/s19$/, 'cdb');
    expect(() => symbolsFor(named(image), stale)).to.throw(/from another build.*no instruction begins/);
  });

  const COUNTING = {
    'main.c': [
      'typedef struct { char tag; long sum; } Tally;',
      'volatile unsigned char limits[3] = {7, 8, 9};',
      'static Tally tallies[2];',
      'void note(char, char *);',
      'static void await(void) {',
      '  while (limits[1]);',
      '}',
      'void main(void) {',
      '  note(1, &tallies[1].tag); __asm__("_again:: nop");',
      '  await();',
      '  limits[0] = 0;',
      '}',
    ],
    'note.c': ['void note(char tag, char *to) {', '  static int count;', '  *to = tag + count++;', '}'],
  };

  it("give the same lines, callers and stack from SDCC's ELF file as from its S-records", async function () {
    const [elf, s19] = await Promise.all(
      ['elf', 's19'].map((format) =>
        cli(['run', '--image', built(this, COUNTING, { format }), '--id', 'step-up']),
      ),
    );
    const seen = ({ record }) => ({
      trace: record().cases.find(({ trace }) => trace).trace,
      usage: record().units[0].usage,
    });
    expect(elf.stdout).to.match(/in await \(main.c:6\),\s+called in main \(main.c:10\),\s+called at \$E0/);
    expect(seen(elf)).to.deep.equal(seen(s19));
    expect(elf.stderr).to.not.include('not used');
  });

  it("have the same lines and variables in SDCC's ELF file as in its .cdb file", function () {
    const [elf, cdb] = ['elf', 's19'].map((format) => symbolsFor(named(built(this, COUNTING, { format }))));
    expect(elf.lines).to.deep.equal(cdb.lines);
    const namesIn = ({ variables }) =>
      cdb.variables.map(
        ({ address, length }) =>
          variables.find((each) => each.address <= address && address + length <= each.address + each.length)
            .name,
      );
    expect(namesIn(cdb)).to.have.members(['limits', 'tallies', 'count', 'tag', 'to']);
    // SDCC's DWARF leaves out a parameter that is passed in memory.
    expect(namesIn(elf)).to.have.members(['limits', 'tallies', 'count', 'tag', 'the variables of XSEG']);
    expect(elf.variables).to.deep.include(cdb.variables.find(({ name }) => name === 'tallies'));
  });

  it('survive damage to any byte of the DWARF data', function () {
    const path = built(this, COUNTING, { format: 'elf' });
    const elf = parseElf(readFileSync(path), path);
    const sections = ['.debug_info', '.debug_abbrev'].map((name) => elf.section(name).data);
    for (const section of sections)
      for (const [at, byte] of section.entries())
        for (const value of [0x00, 0x7f, 0xff, byte]) {
          section[at] = value;
          expect(parseDwarfInfo(...sections)).to.have.all.keys('functions', 'variables');
        }
  });

  for (const format of ['elf', 's19']) {
    it(`never name code after a variable, in an ${format} image built without --debug`, function () {
      const symbols = symbolsFor(named(built(this, COUNTING, { format, flags: [] })));
      const main = symbols.functions.find(({ name }) => name === 'main').address;
      expect([0xe000, main + 2, 0xfffe].map((address) => symbols.placeOf(address).function)).to.deep.equal([
        undefined,
        'main+0x2',
        undefined,
      ]);
    });
  }

  it('come with an ELF image, whose bytes and lines are those that SDCC and readelf give', async function () {
    const source = 'unsigned char count;\nvoid main(void) {\n  for (;;)\n    count++;\n}\n';
    const cwd = dirname(file('tiny.c', source));
    for (const format of ['elf', 's19'])
      execFileSync(
        tool(this, 'sdcc'),
        [
          '-mhc08',
          '--debug',
          '--code-loc',
          '0xe000',
          `--out-fmt-${format}`,
          '-o',
          `${format}.${format}`,
          'tiny.c',
        ],
        { cwd },
      );
    const abs = file('Project.abs', readFileSync(join(cwd, 'elf.elf')));
    expect(hashOf(readImage(abs))).to.equal(hashOf(readImage(join(cwd, 's19.s19'))));
    const main = symbolsFor(named(abs)).functions.find(({ name }) => name === 'main');
    expect(execFileSync(tool(this, 'readelf'), ['-sW', abs], { encoding: 'utf8' })).to.match(
      new RegExp(`0000${main.address.toString(16)} .* _main\\n`),
    );
    const error = await rejection(
      (async () => readImage(file('cut.abs', readFileSync(abs).subarray(0, 200))))(),
    );
    expect(error.message).to.match(/cut off or damaged/);
  });
});

describe('what a run measures of the program #long', () => {
  const usageOf = async (image, job) => (await runSuites(await benchOf(image), job)).units[0].usage;

  it('is its deepest stack, its longest time with interrupts masked and its erases', async function () {
    const job = { ids: ['step-up'] };
    const image = onStepUp(
      this,
      `__asm__("sei\\n ais #-24\\n ais #24\\n lda #200\\n 09$: nop\\n dbnza 09$\\n cli"); ${STEP_UP}`,
    );
    const [plain, edited] = [await usageOf(bundledImagePath('slave'), job), await usageOf(image, job)];
    // Three return addresses lie under the 24 bytes, and 200 turns take 800 cycles at 4.9152 MHz.
    expect([edited.stackBytes, edited.maskedAt.function, plain.flashErases]).to.deep.equal([
      30,
      'control_level',
      0,
    ]);
    expect(edited.maskedMs).to.be.closeTo(800 / 4915.2, 0.004);
    expect(plain.stackBytes).to.be.below(30);
    // One erase to store the value, and one to put the old one back.
    expect(
      (await usageOf(bundledImagePath('slave'), { ids: ['store-fade-time'] })).flashErases,
    ).to.be.at.least(2);
  });

  it('is the same when idle time is not skipped', async () => {
    const [image, job] = [bundledImagePath('slave'), { ids: ['store-max-level'] }];
    const { bench, twin } = await twinBench({ slaves: [{ image, address: 0 }] });
    executeIdleLoops(twin.board);
    expect((await runSuites(bench, job)).units[0].usage).to.deep.equal(await usageOf(image, job));
  });
});

describe('--coverage', () => {
  it('lists what no test reached, changes nothing of the run, and writes what genhtml reads #long', async function () {
    const args = ['test', 'levels'];
    const [plain, { record, read, stdout, cwd }] = await Promise.all([
      cli(args),
      cli([...args, '--coverage']),
    ]);
    expect(record().cases).to.deep.equal(plain.record().cases);
    expect(stdout)
      .to.match(/Functions not reached, slave0: .*random_byte \(random.c:\d+\)/)
      .and.not.include('control_level');
    expect(read('rig-out/lcov.info'))
      .to.match(/^SF:.*slave.main\.c$/m)
      .and.include('FNDA:1,control_level')
      .and.include('FNDA:0,random_byte');
    const out = scratch();
    const summary = execFileSync(tool(this, 'genhtml'), ['-o', out, join(cwd, 'rig-out', 'lcov.info')], {
      encoding: 'utf8',
    });
    const { lines, missedLines } = record().units[0].coverage;
    expect(summary).to.include(`(${lines - missedLines.length} of ${lines} lines)`);
    expect(readdirSync(out, { recursive: true }).map((path) => basename(path))).to.include(
      'commands.c.gcov.html',
    );
  });

  it('of merged runs misses only what all of them missed #long', async () => {
    const cwd = scratch();
    for (const id of ['step-up', 'randomise-24-bits'])
      await cli(['test', '--id', id, '--coverage', '--out', id], { cwd });
    const { record } = await cli(['report', 'merge', 'step-up', 'randomise-24-bits'], { cwd });
    const missed = (out) => record(out).units[0].coverage.missedLines;
    expect(missed('rig-out')).to.deep.equal(
      missed('step-up').filter((line) => missed('randomise-24-bits').includes(line)),
    );
    expect(missed('rig-out').length).to.be.below(
      Math.min(missed('step-up').length, missed('randomise-24-bits').length),
    );
  });

  it('is refused without source lines, and leaves no earlier result', async () => {
    const { cwd } = await cli(['test', '--id', 'step-up', '--coverage']);
    const bench = benchFile({
      twin: { slaves: [{ image: withoutSymbols(bundledImagePath('slave')), address: 0 }] },
    });
    const { status, stderr, read } = await cli(['test', '--bench', bench, '--coverage'], { cwd });
    expect([status, read('rig-out/lcov.info'), /needs the source lines/.test(stderr)]).to.deep.equal([
      2,
      '',
      true,
    ]);
  });
});
