import type { Image } from '../../drivers/images/image.ts';
import { LOADER_PATH } from '../../drivers/kx8/fast-programmer.ts';
import { PLAIN_ROUTINES_PATH } from '../../drivers/kx8/plain-programmer.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { assemble, compile, sourcesOf } from './compile.ts';

/** The built files that are committed, so that users need no compiler. */
export const PRODUCTS: { name: string; path: string; build: () => Image }[] = [
  { name: 'master', path: bundledImagePath('master'), build: () => compile(sourcesOf('master')) },
  { name: 'slave', path: bundledImagePath('slave'), build: () => compile(sourcesOf('slave')) },
  { name: 'loader', path: LOADER_PATH, build: () => assemble('loader') },
  { name: 'plain routines', path: PLAIN_ROUTINES_PATH, build: () => assemble('plain-routines') },
];
