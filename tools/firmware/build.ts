import { writeFileSync } from 'node:fs';
import { sizeOf } from '../../drivers/images/image.ts';
import { formatSRecords } from '../../drivers/images/s-records.ts';
import { PRODUCTS, symbolsPathOf } from './products.ts';

for (const product of PRODUCTS) {
  const { name, path, sourceHash } = product;
  const { image, symbols } = product.build();
  if (symbols) writeFileSync(symbolsPathOf(product), symbols);
  writeFileSync(path, formatSRecords(image, ['dali-rig', name, sourceHash ?? []].flat().join(' ')));
  console.log(`${name}: ${sizeOf(image)} bytes`);
}
