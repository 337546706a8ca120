/** 0 is IEC 60929 annex E, 1 is IEC 62386-102:2009, and 2 is DALI-2. */
export type Edition = 0 | 1 | 2;

export const EDITION_NAMES: Record<Edition, string> = { 0: 'edition 0', 1: 'edition 1', 2: 'DALI-2' };

/** Version numbers of DALI-2: 2.0, the first with CONTINUOUS UP and DOWN, and the first without SAVE PERSISTENT VARIABLES. */
export const VERSIONS = { dali2: 0x08, continuous: 0x09, savesUnasked: 0x0c } as const;

/** For gear to notice that its lamp has gone, or is back. No source gives a limit, but DALI-2 is said to allow 30 s. */
export const LAMP_NOTICED_MS: Record<Edition, number> = { 0: 5000, 1: 5000, 2: 30_000 };
