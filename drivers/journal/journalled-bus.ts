import type { Bus, BusOptions } from '../dali/bus.ts';
import type { GearJournal } from './gear-journal.ts';
import type { LateSaves } from './late-saves.ts';
import type { StoreNoter } from './store-noter.ts';

/** All that saving gear and putting it back needs of a bench: no switch, no unit and no test. */
export interface JournalledBus {
  bus(options?: BusOptions): Bus;
  journal: GearJournal;
  stores: StoreNoter;
  lateSaves: LateSaves;
}
