import { benchFile } from './cli.ts';
import { reference } from './outside.ts';

/** A bench file with the manual's master and two slaves, which are the bundled one unless `slave` names an image. */
export const manualBoard = (context, slave) =>
  benchFile({
    twin: {
      seed: 3,
      master: { image: reference(context, 'images/drm004-master.s19') },
      slaves: [0, 1].map((address) => ({ address, image: slave })),
    },
  });
