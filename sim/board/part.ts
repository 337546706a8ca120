import { InputError } from '../../common/errors.ts';
import { hexAddress } from '../../common/format.ts';
import type { Image } from '../../drivers/images/image.ts';
import { bestTrim } from '../kx8/peripherals/clock-generator.ts';
import { FLBPR, isFlash } from '../kx8/peripherals/flash.ts';

/** A chip as it is when the twin starts. */
export interface Part {
  /** Null for a blank part. */
  image: Image | null;
  /** The image is ours, and nobody has named it. */
  isBundled?: boolean;
  /** 0.08 is 8 % fast. Drawn from the seed when left out. */
  clockError?: number;
  /** True unless said otherwise. */
  trimmed?: boolean;
  /** A slave's short address. */
  address?: number;
}

const TRIM = 0xfdff;
const PARAMETERS = 0xfd80;
const SHORT_ADDRESS = 0xfd86;
/** The manual's table 5-1, up to the scenes, which are FF. */
const FACTORY_PARAMETERS = [0xfe, 0xfe, 0x01, 0xfe, 0x07, 0x00, 0xff, 0xff, 0xff, 0xff, 0x00, 0x00];

/** Leaves the flash as the manual's upgrade procedure would. */
export function prepare(memory: Uint8Array, part: Part & { clockError: number }, isSlave: boolean): void {
  if (!part.image) return;
  if (isSlave) memory[FLBPR] = 0xfe;
  for (const { address, data } of part.image) {
    const outside = data.findIndex((_, offset) => !isFlash(address + offset));
    if (outside >= 0) {
      throw new InputError(
        `An image for the twin has data at ${hexAddress(address + outside)}, outside the KX8's flash. Link it for the KX8.`,
      );
    }
    memory.set(data, address);
  }
  memory[TRIM] = part.trimmed === false ? 0xff : bestTrim(part.clockError);
  if (part.address === undefined) return;
  if (memory[PARAMETERS] === 0xff) memory.set(FACTORY_PARAMETERS, PARAMETERS);
  memory[SHORT_ADDRESS] = part.address;
}
