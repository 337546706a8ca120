import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);
const manifestPath = require.resolve('dali-rig/package.json');

export const VERSION: string = (require(manifestPath) as { version: string }).version;

/** A file that ships uncompiled, found from the source tree and from `dist` alike. */
export function packageFile(...path: string[]): string {
  return join(dirname(manifestPath), ...path);
}
