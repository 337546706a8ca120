import Mocha from 'mocha';
import type { Slave } from '../bench/parts.ts';
import { Exploration, type ExploreOptions } from '../explore/exploration.ts';
import type { Definition } from '../runner/definitions.ts';
import { EXPLORE, loadSuites } from '../runner/load-suites.ts';
import { currentScope } from '../runner/scope.ts';

export interface ExploringOptions extends Pick<ExploreOptions, 'seconds' | 'stores'> {
  /** It was asked for by its name, its tag or an id, and not only as one of all suites. */
  isNamed?: boolean;
}

export const isExploring = ({ builtIn, suite }: Definition): boolean => builtIn && suite === EXPLORE;

/** A job's explorations, one for each gear, and the tests that their findings become. */
export class Exploring {
  private readonly explorations = new Map<Slave, Exploration>();

  constructor(private readonly optionsFor: (unit: Slave) => ExploreOptions) {}

  of(unit: Slave): Exploration {
    const exploration = this.explorations.get(unit) ?? new Exploration(this.optionsFor(unit));
    this.explorations.set(unit, exploration);
    return exploration;
  }

  findingIds(unit: Slave): string[] {
    return this.explorations.get(unit)?.findings.map(({ id }) => id) ?? [];
  }

  /** It leans on the named tests of its rule, so it fails only where those see nothing. `foundBy` finds it again. */
  async testOf(
    id: string,
    unit: Slave,
  ): Promise<{ definition: Definition; foundBy: Definition } | undefined> {
    const finding = this.explorations.get(unit)?.findings.find((each) => each.id === id);
    if (!finding) return undefined;
    const all = await loadSuites([]);
    const foundBy = all.find((each) => each.id === finding.part);
    if (!foundBy) return undefined;
    const named = all.filter((each) => finding.tests.some((pattern) => pattern.test(each.id)));
    const leansOn = named.map((each) => each.id).filter((each) => this.of(unit).mayLeanOn(each));
    const { title } = finding;
    const test = new Mocha.Test(title, () => currentScope().explore(id));
    test.timeout(0);
    const source = named.at(0)?.source ?? foundBy.source;
    const definition = {
      ...foundBy,
      id,
      title,
      source,
      test,
      topic: 'Found by explore',
      leansOn,
    };
    return { definition, foundBy };
  }
}
