import type { GearSettings } from '../../drivers/dali/settings.ts';

/** What gear held when the run began. */
export interface AsFound {
  /** Undefined where it did not answer. */
  settings: GearSettings;
  /** It is known to have started from blank storage, and to have been given nothing but its short address. */
  wasBlank: boolean;
  /** Only of such gear, and not if it had to draw one to get its short address. */
  randomAddress?: number;
}
