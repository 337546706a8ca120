import { hex } from '../../common/format.ts';
import type { Bus } from './bus.ts';
import { VALUE_QUERIES } from './commands.ts';
import { type Edition, VERSIONS } from './editions.ts';
import { frames } from './frames.ts';

export interface EditionFinding {
  /** The one to judge by. */
  edition: Edition;
  /** The one that the gear behaves as, whatever a person says. */
  shown: Edition;
  version?: number;
  /** Goes on from "because". */
  why: string;
  /** The version number and the gear's behaviour do not agree, and nobody said which to believe. */
  isInDoubt: boolean;
}

const { dtr1, dtr2, operatingMode, lightSourceType, extendedFadeTime } = VALUE_QUERIES;
const SINCE_EDITION_1 = [dtr1, dtr2];
const SINCE_DALI_2 = [operatingMode, lightSourceType, extendedFadeTime];
const RESERVED_IN_ALL = 0xab;

const BEHAVIOUR: Record<Edition, string> = {
  0: 'answers no query that a later edition added',
  1: 'answers the queries that edition 1 added and not those of DALI-2',
  2: 'answers the queries that DALI-2 added',
};

/** Real gear gives wrong version numbers, so the queries that it answers decide. */
export async function findEdition(
  bus: Bus,
  address: number,
  given?: { edition: Edition; by: string },
): Promise<EditionFinding> {
  const isAnswered = async (opcode: number): Promise<boolean> =>
    (await bus.query(frames.opcode(address, opcode))) !== null;
  const countAnswered = async (opcodes: number[]): Promise<number> => {
    let count = 0;
    for (const opcode of opcodes) count += Number(await isAnswered(opcode));
    return count;
  };
  const version = (await bus.query(frames.query(address, 'version'))) ?? undefined;
  const claimed: Edition = !version ? 0 : version < VERSIONS.dali2 ? 1 : 2;
  const gives = version === undefined ? 'it gives no version number' : `it gives version ${hex(version)}`;
  // One query that is missing, or one too many, is a defect of its edition and does not change it.
  const [newer, newest] = [await countAnswered(SINCE_EDITION_1), await countAnswered(SINCE_DALI_2)];
  const answersAs: Edition = newest >= (claimed === 2 ? 1 : 2) ? 2 : newer >= (claimed > 0 ? 1 : 2) ? 1 : 0;
  const answersAnything = answersAs > claimed && (await isAnswered(RESERVED_IN_ALL));
  const shown = answersAnything ? claimed : answersAs;
  if (given) return { edition: given.edition, shown, version, why: `${given.by} says so`, isInDoubt: false };
  const isInDoubt = shown !== claimed;
  const behaviour = answersAnything ? 'answers even reserved queries' : BEHAVIOUR[shown];
  return {
    edition: shown,
    shown,
    version,
    why: isInDoubt ? `it ${behaviour}, though ${gives}` : `${gives}, and ${behaviour}`,
    isInDoubt,
  };
}
