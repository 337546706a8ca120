import { packageFile } from '../../common/package.ts';

export type Role = 'master' | 'slave';

/** `slave` is of edition 0. */
export type Bundled = Role | 'slave-edition1' | 'slave-dali2';

export function bundledImagePath(name: Bundled): string {
  return packageFile('sim', 'firmware', 'images', `${name}.s19`);
}
