import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageFile } from '../../common/package.ts';
import type { Image } from '../../drivers/images/image.ts';
import { readImage } from '../../drivers/images/read-image.ts';
import type { Bundled } from '../../sim/firmware/bundled.ts';

/** One period of the slave's PWM, in bus cycles: 10 ms. */
const PWM_PERIOD = 49_152;
// Variables start above the ROM routines' block, and must leave the stack the top of RAM.
const LINK_FLAGS = ['--code-loc', '0xe000', '--data-loc', '0x6a', '--stack-loc', '0xff', '--out-fmt-s19'];
// The two warnings are of conditions that an edition's rules make constant.
const COMPILE_FLAGS =
  '-mhc08 --std-sdcc11 --stack-loc 0xff --disable-warning 110 --disable-warning 126'.split(' ');
const STACK_FLOOR = 0xe8;

function curveHeader(): string {
  const widths = Array.from({ length: 255 }, (_, level) =>
    level === 0 ? 0 : Math.round(PWM_PERIOD * 10 ** (((level - 1) * 3) / 253 - 3)),
  );
  return `#define PWM_PERIOD ${PWM_PERIOD}u\nstatic const uint16_t PULSE_WIDTH[] = {${widths.join('u, ')}u};\n`;
}

const laterSlave = (edition: string, device: string): string[] => [
  'slave',
  `slave/${edition}`,
  'slave/since-edition1',
  `slave/${device}`,
];

const FOLDERS: Record<Bundled, string[]> = {
  master: ['master'],
  slave: ['slave', 'slave/edition0'],
  'slave-edition1': laterSlave('edition1', 'plain'),
  'slave-dali2': laterSlave('dali2', 'plain'),
};

/** --debug changes the code. DALI-2 fits the RAM only with its locals on the stack, where SDCC's library cannot take them. */
export const flagsOf = (name: Bundled): string[] => [
  '--debug',
  ...(name === 'slave-dali2' ? ['--stack-auto'] : []),
];

export function filesIn(...folders: string[]): [name: string, text: string][] {
  return folders.flatMap((folder) =>
    readdirSync(packageFile(folder))
      .filter((name) => /\.[ch]$/.test(name))
      .sort()
      .map((name): [string, string] => [name, readFileSync(packageFile(folder, name), 'utf8')]),
  );
}

/** File names, main.c first as SDCC's linker needs, with their text. */
export function sourcesOf(name: Bundled): Map<string, string> {
  const files = filesIn(...[...FOLDERS[name], 'shared'].map((folder) => `sim/firmware/${folder}`));
  return new Map([['main.c', ''], ...files, ['curve.h', curveHeader()]]);
}

function inScratchFolder<T>(work: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), 'dali-rig-build-'));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function runTool(folder: string, tool: string, args: string[]): void {
  execFileSync(tool, args, {
    cwd: folder,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: 120_000,
  });
}

export interface Build {
  image: Image;
  /** The linker's .map file and, with --debug, its .cdb file. */
  map: string;
  cdb: string;
}

export function build(sources: Map<string, string>, flags: string[]): Build {
  return inScratchFolder((folder) => {
    for (const [name, text] of sources) writeFileSync(join(folder, name), text);
    const units = [...sources.keys()].filter((name) => name.endsWith('.c'));
    for (const unit of units) runTool(folder, 'sdcc', [...COMPILE_FLAGS, ...flags, '-c', unit]);
    const objects = units.map((unit) => unit.replace(/c$/, 'rel'));
    runTool(folder, 'sdcc', ['-mhc08', ...LINK_FLAGS, ...flags, '-o', 'image.s19', ...objects]);
    const read = (name: string): string => readFileSync(join(folder, name), 'utf8');
    const map = read('image.map');
    checkRam(map);
    if (flags.includes('--stack-auto') && /_PARM_\d/.test(map))
      throw new Error('With --stack-auto, a division or a long multiplication would get wrong operands.');
    return {
      image: readImage(join(folder, 'image.s19')),
      map,
      cdb: flags.includes('--debug') ? read('image.cdb') : '',
    };
  });
}

/** Assembles a source in drivers/kx8. */
export function assemble(name: string): Image {
  return inScratchFolder((folder) => {
    copyFileSync(packageFile('drivers', 'kx8', `${name}.s`), join(folder, 'code.s'));
    runTool(folder, 'sdas6808', ['-o', 'code.s']);
    runTool(folder, 'sdld6808', ['-n', '-s', 'code.s19', 'code.rel']);
    return readImage(join(folder, 'code.s19'));
  });
}

function checkRam(linkMap: string): void {
  const areas = [...linkMap.matchAll(/^(?:DSEG|OSEG|XSEG|XISEG) +(\w{8}) +(\w{8})/gm)];
  const end = Math.max(...areas.map(([, start, size]) => parseInt(start, 16) + parseInt(size, 16)));
  if (areas.length === 0 || end > STACK_FLOOR)
    throw new Error(`The variables end at 0x${end.toString(16)}, in the stack's space.`);
}
