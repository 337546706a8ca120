import { writeFileSync } from 'node:fs';
import { sizeOf } from '../../drivers/images/image.ts';
import { formatSRecords } from '../../drivers/images/s-records.ts';
import { bundledImagePath } from '../../sim/firmware/bundled.ts';
import { compile, sourcesOf } from './compile.ts';

for (const role of ['master', 'slave'] as const) {
  const image = compile(sourcesOf(role));
  writeFileSync(bundledImagePath(role), formatSRecords(image, `dali-rig ${role}`));
  console.log(`${role}: ${sizeOf(image)} bytes`);
}
