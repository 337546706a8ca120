import { dirname } from 'node:path';
import { formatSRecords } from '../drivers/images/s-records.ts';
import { build, sourcesOf } from '../tools/firmware/compile.ts';
import { faultsOverTime } from '../tools/mutation/over-time.ts';
import { file } from './cli.ts';
import { tool } from './outside.ts';

export const imageFile = (image) => file('image.s19', formatSRecords(image, ''));

/** Builds the bundled slave with each `[from, to]` replaced in its source, and leaves its source and symbols beside it. */
export function editedSlave(context, ...edits) {
  tool(context, 'sdcc');
  const sources = sourcesOf('slave');
  for (const [from, to] of edits) {
    const [name, source] = [...sources].find(([, text]) => text.includes(from));
    sources.set(name, source.replace(from, to));
  }
  const { image, map, cdb } = build(sources, ['--debug']);
  const path = imageFile(image);
  for (const [name, text] of [...sources, ['image.cdb', cdb], ['image.map', map]])
    file(name, text, dirname(path));
  return path;
}

/** Builds one of the mutation tool's faults over time. */
export function slaveThat(context, name) {
  const sources = sourcesOf('slave');
  const mutant = faultsOverTime(sources).find((each) => each.name === name);
  return editedSlave(context, [sources.get(mutant.file), () => mutant.source]);
}
