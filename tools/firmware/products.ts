import type { Image } from '../../drivers/images/image.ts';
import { LOADER_PATH } from '../../drivers/kx8/fast-programmer.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { assembleLoader, compile, sourcesOf } from './compile.ts';

/** The built files that are committed, so that users need no compiler. */
export const PRODUCTS: { name: string; path: string; build: () => Image }[] = [
  { name: 'master', path: bundledImagePath('master'), build: () => compile(sourcesOf('master')) },
  { name: 'slave', path: bundledImagePath('slave'), build: () => compile(sourcesOf('slave')) },
  { name: 'loader', path: LOADER_PATH, build: assembleLoader },
];
