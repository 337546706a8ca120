// Installs the packages and compiles the source, each only when it is out of date. It runs before
// anything is installed, so it is plain JavaScript and uses Node alone.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCE_FOLDERS = ['common', 'drivers', 'sim', 'rig', 'reports', 'suites', 'tools'];
const COMPILER = 'node_modules/typescript/bin/tsc';
const BUILD_STAMP = 'dist/.built';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @param {string} path */
function modified(path) {
  return existsSync(path) ? statSync(path).mtimeMs : 0;
}

/** @param {string} command @param {string[]} args @param {boolean} shell */
function run(command, args, shell = false) {
  // Standard output is kept free for the command that follows, which may print JSON.
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

function install() {
  if (existsSync(COMPILER) && modified('node_modules/.package-lock.json') >= modified('package-lock.json'))
    return;
  run('npm', ['ci', '--include=dev', '--ignore-scripts'], process.platform === 'win32');
}

function build() {
  const sources = SOURCE_FOLDERS.filter(existsSync).flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((file) => join(folder, file)),
  );
  const built = modified(BUILD_STAMP);
  if ([...sources, 'tsconfig.json'].every((file) => modified(file) <= built)) return;
  rmSync('dist', { recursive: true, force: true });
  run(process.execPath, [COMPILER, '--project', 'tsconfig.build.json', '--noCheck']);
  chmodSync('dist/rig/cli/main.js', 0o755);
  writeFileSync(BUILD_STAMP, '');
}

if (!process.argv.includes('--installed')) install();
build();
