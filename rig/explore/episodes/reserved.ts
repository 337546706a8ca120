import { COMMANDS, FIRST_EXTENDED } from '../../../drivers/dali/commands.ts';
import { frames } from '../../../drivers/dali/frames.ts';
import { meaningOf } from '../../../drivers/dali/model/meaning.ts';
import type { Episode, FrameStep } from '../steps.ts';
import { BYTES, inChunks, span, type Words } from './words.ts';

/** Each reserved opcode and address byte. An opcode among the configuration commands comes twice, as they do. */
export function reservedFrames(say: Words): FrameStep[] {
  const { edition } = say.traits;
  const opcodes = span(0, edition === 0 ? FIRST_EXTENDED - 1 : 0xff)
    .map((opcode) => frames.opcode(say.address, opcode))
    .filter((frame) => meaningOf(frame, edition).name === 'reserved');
  // Other gear that takes one of these for a broadcast is only switched.
  const addresses = span(0xa0, 0xfd)
    .map((address) => (address << 8) | (address & 1 ? COMMANDS.off : say.at(0.25)))
    .filter((frame) => meaningOf(frame, edition).kind === 'reserved address');
  return [...opcodes, ...addresses].map((frame) => ({
    frame,
    twice: meaningOf(frame, edition).kind === 'configuration' || undefined,
  }));
}

/** A byte is a command only behind the gear's own address, with the selector bit. Each comes twice, as a configuration command would. */
function opcodesAsData(say: Words): Episode[] {
  const { address, freeAddress, traits } = say;
  const start = [
    ...say.dress(),
    ...say.special('setDtr1', 0),
    ...say.special('setDtr', 3),
    ...say.initialise,
  ];
  const enable = traits.deviceTypes.slice(0, 1).flatMap((type) => say.special('enableDeviceType', type));
  const places = [
    (byte: number) => frames.level(address, byte),
    (byte: number) => frames.opcode(freeAddress, byte),
  ];
  return places.map((frameOf) => [
    ...start,
    ...inChunks(BYTES, 8).flatMap((bytes) => [
      ...bytes.flatMap((byte) => [
        ...(byte >= FIRST_EXTENDED ? enable : []),
        { frame: frameOf(byte), twice: true },
      ]),
      ...say.ask('dtr'),
    ]),
    ...say.later,
    ...say.askEverything,
  ]);
}

export function reservedEpisodes(say: Words): Episode[] {
  return [...reservedInTurn(say), ...opcodesAsData(say)];
}

function reservedInTurn(say: Words): Episode[] {
  const all = reservedFrames(say);
  const twice = all.filter((step) => !step.twice).map((step) => ({ ...step, twice: true }));
  const start = [...say.dress(), ...say.goTo(say.at(0.5)), ...say.initialise];
  const afterTypes = BYTES.flatMap((type) => [
    ...say.special('enableDeviceType', type),
    { frame: frames.query(say.address, type & 1 ? 'extendedVersion' : 'dimmingCurve') },
  ]);
  const ofOwnTypes = say.traits.deviceTypes.flatMap((type) =>
    span(FIRST_EXTENDED, 0xff).flatMap((opcode) => [
      ...say.special('enableDeviceType', type),
      { frame: frames.opcode(say.address, opcode) },
    ]),
  );
  return [
    ...inChunks([...all, ...twice], 96),
    ...(say.traits.edition > 0 ? [afterTypes, ofOwnTypes] : []),
  ].map((steps) => [
    ...start,
    ...inChunks(steps, 4).flatMap((few) => [...few, ...say.ask('actualLevel')]),
    { waitMs: 1000 },
    ...say.askEverything,
  ]);
}
