/** 0 is IEC 60929 annex E, 1 is IEC 62386-102:2009, and 2 is DALI-2. */
export type Edition = 0 | 1 | 2;
