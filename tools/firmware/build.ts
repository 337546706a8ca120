import { writeFileSync } from 'node:fs';
import { sizeOf } from '../../drivers/images/image.ts';
import { formatSRecords } from '../../drivers/images/s-records.ts';
import { PRODUCTS } from './products.ts';

for (const { name, path, build } of PRODUCTS) {
  const image = build();
  writeFileSync(path, formatSRecords(image, `dali-rig ${name}`));
  console.log(`${name}: ${sizeOf(image)} bytes`);
}
