import { createHash } from 'node:crypto';
import type { Image } from '../../drivers/images/image.ts';
import { LOADER_PATH } from '../../drivers/kx8/fast-programmer.ts';
import { PLAIN_ROUTINES_PATH } from '../../drivers/kx8/plain-programmer.ts';
import { type Bundled, bundledImagePath } from '../../sim/firmware/bundled.ts';
import { assemble, build, flagsOf, sourcesOf } from './compile.ts';

interface Product {
  name: string;
  path: string;
  /** For its header, where the same source does not always give the same bytes: with --stack-auto, SDCC 4.2 lays out the locals by chance. */
  sourceHash?: string;
  /** The symbols go beside the image, as a .cdb file. */
  build: () => { image: Image; symbols?: string };
}

/** Each file has its own copy of each register, and each line of assembler a record. The rig reads neither. */
const UNREAD_RECORD = /^(?:[FMT]:|L:A\$|[SL]:F\w+\$[A-Z][A-Z\d]*\$|S:.*,[CDR],0,0).*\n/gm;

function slave(name: Bundled): Product {
  return {
    name,
    path: bundledImagePath(name),
    sourceHash: flagsOf(name).includes('--stack-auto')
      ? createHash('sha256')
          .update([...sourcesOf(name)].join())
          .digest('hex')
          .slice(0, 8)
      : undefined,
    build: () => {
      const { image, cdb } = build(sourcesOf(name), ['--Werror', ...flagsOf(name)]);
      return { image, symbols: cdb.replace(UNREAD_RECORD, '') };
    },
  };
}

/** The built files that are committed, so that users need no compiler. */
export const PRODUCTS: Product[] = [
  { name: 'master', path: bundledImagePath('master'), build: () => build(sourcesOf('master'), ['--Werror']) },
  ...(['slave', 'slave-edition1', 'slave-dali2'] as const).map(slave),
  { name: 'loader', path: LOADER_PATH, build: () => ({ image: assemble('loader') }) },
  { name: 'plain routines', path: PLAIN_ROUTINES_PATH, build: () => ({ image: assemble('plain-routines') }) },
];

export const symbolsPathOf = ({ path }: Product): string => path.replace(/s19$/, 'cdb');
