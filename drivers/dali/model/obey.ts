import { LED_MODEL } from '../led/model.ts';
import { initialise, WHILE_INITIALISED } from './commissioning.ts';
import { goToScene, LEVEL_COMMANDS, takeLevel } from './levels.ts';
import type { Meaning } from './meaning.ts';
import { readMemory, resetMemoryBank, writeMemory } from './memory.ts';
import { QUERIES } from './queries.ts';
import { CONFIGURATION } from './settings.ts';
import type { Turn } from './turn.ts';
import type { TypeModel } from './type-model.ts';

/** What gear does with a frame that is for it, and has come as often as it must. */

export const TYPE_MODELS: readonly TypeModel[] = [LED_MODEL];

const REGISTERS = { setDtr: 'dtr', setDtr1: 'dtr1', setDtr2: 'dtr2' } as const;
const WRITES = ['writeMemoryLocation', 'writeMemoryLocationNoReply'];
const KEEP_WRITING_IN_DALI_2 = Object.entries(REGISTERS).flat();

/** For a frame that some gear counts as "another command", and other gear passes over. */
export function perhapsInterrupt(turn: Turn): void {
  const { state } = turn;
  for (const name of ['enabledType', 'isWriteEnabled', 'sequenceUntil'] as const)
    if (state[name] && turn.either()) state[name] = undefined;
}

function obeySpecial(turn: Turn, { name, operand }: Meaning): void {
  const { state, at } = turn;
  if (name in REGISTERS) state[REGISTERS[name as keyof typeof REGISTERS]] = operand;
  else if (name === 'enableDeviceType') state.enabledType = { number: operand, at: at.min };
  else if (name === 'initialise') initialise(turn, operand);
  else if (WRITES.includes(name)) writeMemory(turn, operand, name === 'writeMemoryLocation');
  else if (state.initialisedUntil) WHILE_INITIALISED[name]?.(turn, operand);
}

function obeyExtended(turn: Turn, { name }: Meaning, enabled: number | undefined): void {
  const { edition, deviceTypes } = turn.traits;
  if (edition === 0) turn.leaveOpen('application extended commands in edition 0');
  if (enabled === undefined || !deviceTypes.includes(enabled)) return;
  const model = TYPE_MODELS.find(({ number }) => number === enabled);
  if (model && name === 'reserved') return;
  (model?.commands[name] ?? turn.leaveOpen('commands of a device type that are not modelled'))(turn, name);
}

export function obey(turn: Turn, meaning: Meaning): void {
  const { state, traits } = turn;
  const { name, operand, kind } = meaning;
  const enabled = state.enabledType?.number;
  if (kind !== 'query' && turn.at.min <= (state.lampStartsUntil ?? -Infinity))
    turn.leaveOpen('a command while the lamp starts');
  if (state.dtr !== undefined || name === 'lightSourceType') state.dtrWithin = undefined;
  if (name === 'reserved') perhapsInterrupt(turn);
  else {
    const keepsWriting =
      WRITES.includes(name) || (traits.edition === 2 && KEEP_WRITING_IN_DALI_2.includes(name));
    // One of edition 1's two sources goes on writing after it.
    const mayKeepWriting = traits.edition === 1 && name === 'enableDeviceType' && state.isWriteEnabled;
    if (!keepsWriting && !(mayKeepWriting && turn.either()))
      state.isWriteEnabled = name === 'enableWriteMemory' || undefined;
    state.enabledType = undefined;
    if (kind !== 'level' && kind !== 'query' && state.sequenceUntil && turn.either())
      state.sequenceUntil = undefined;
    if (name !== 'nextDeviceType') state.isListingTypes = undefined;
  }

  if (kind === 'special') obeySpecial(turn, meaning);
  else if (kind === 'extended') obeyExtended(turn, meaning, enabled);
  else if (name === 'level') takeLevel(turn, operand);
  else if (name === 'goToScene') goToScene(turn, operand);
  else if (name === 'readMemoryLocation') readMemory(turn);
  else if (name === 'resetMemoryBank') resetMemoryBank(turn);
  else if (kind === 'query') QUERIES[name]?.(turn, name, operand);
  else if (kind === 'configuration') CONFIGURATION[name]?.(turn, operand);
  else if (name !== 'reserved') {
    state.sequenceUntil = undefined;
    LEVEL_COMMANDS[name]?.(turn);
  }
}
