import { packageFile } from '../../common/package.ts';

export type Role = 'master' | 'slave';

export function bundledImagePath(role: Role): string {
  return packageFile('sim', 'firmware', 'images', `${role}.s19`);
}
