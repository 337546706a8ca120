import { counted, duration } from '../../common/format.ts';
import { Random } from '../../common/random.ts';
import { SIXTEEN } from '../../drivers/dali/commands.ts';
import type { Traits } from '../../drivers/dali/model/state.ts';
import { ifAnswered } from '../../drivers/dali/settings.ts';
import { Coverage } from './coverage.ts';
import { Words } from './episodes/words.ts';
import { failureOf, type Finding, findingOf, haveOneCause } from './finding.ts';
import { Neighbours } from './neighbours.ts';
import { isFor, PARTS } from './parts.ts';
import { type Difference, Player, type Stage } from './player.ts';
import { narrowDown } from './narrow-down.ts';
import { stepsOf } from './shrink.ts';
import { costOf, type Episode, type Step } from './steps.ts';
import { traitsOf } from './traits.ts';

/** What is found out once for each gear. `plan` has each test's episodes, and `all` how many it would have with no budget. */
interface Ground {
  traits: Traits;
  neighbours: Neighbours;
  say: Words;
  plan: Map<string, Episode[]>;
  all: Map<string, number>;
}

export interface ExploreOptions {
  /** Bench time for the random walks. */
  seconds?: number;
  /** The most stores that it may make in one gear. */
  stores?: number;
  /** The ids of all tests that are to run. */
  planned: string[];
  stopsAtFirst: boolean;
  note: (note: string) => void;
  storesSoFar: () => number;
}

/** A fifth of what some flash is rated for. */
export const HARDWARE_STORES = 2000;
/** The rest is for shrinking, and for tests that are run again. */
const PLANNED_SHARE = 0.75;
/** More than the start of a test, or of an episode, makes. */
const SPARE_STORES = 8;
/** After so many meetings, a step that other steps can do without is no longer tried. */
const MOST_MEETINGS = 3;
const MOST_HISTORY = 8;
const INDISPENSABLE = ['level', 'setDtr'];

/** The search for differences between one gear and the model, over all the tests of the `explore` suite. */
export class Exploration {
  readonly findings: Finding[] = [];
  /** Readings that are wrong whatever is done, and are no longer judged, with the finding that says so. */
  private readonly waivers = new Map<string, Finding>();
  private ground: Ground | undefined;
  private part = '';
  private spent = 0;
  private storesAtStart = 0;

  constructor(private readonly options: ExploreOptions) {}

  /** With a budget, a test that was not asked for is not run for a finding's sake, since it makes stores too. */
  mayLeanOn(id: string): boolean {
    return this.options.stores === undefined || this.options.planned.includes(id);
  }

  /** The body of a test: one of the suite's, or a finding's. */
  run(id: string, stage: Stage): Promise<void> {
    const finding = this.findings.find((each) => each.id === id);
    return finding ? this.show(finding, stage) : this.explore((this.part = id), stage);
  }

  private explore(part: string, stage: Stage): Promise<void> {
    return this.onStage(stage, async () => {
      const { bench, checks } = stage.scope;
      const { traits, neighbours, plan, all } = await this.groundFor(stage);
      const episodes = plan.get(part) ?? [];
      if (all.get(part) === 0) bench.doesNotApply('holds for gear with a feature that this one lacks');
      if (episodes.length === 0) bench.skip('needs more stores than --explore-stores allows');
      if (PARTS.find(({ id }) => id === part)?.needs?.includes('singleFrames')) await bench.useSingleFrames();
      const [coverage, met, history] = [new Coverage(), new Set(this.waivers.values()), [] as Step[][]];
      for (const episode of episodes) {
        await this.search(episode, stage, { coverage, met, history });
        if (this.options.stopsAtFirst && met.size > 0) break;
      }
      // The named tests that a finding leans on must not meet what the search has left in the gear.
      if (met.size > 0)
        await new Player(stage, traits, neighbours, new Set()).play([], { cold: true, keepsCrash: true });
      stage.log.length = 0;
      checks.measure('episodes', episodes.length, { nominal: all.get(part) });
      coverage.report(checks);
      if (met.size > 0) bench.blockedBy([...met].map(({ id }) => id));
      if (coverage.answersJudged === 0) bench.skip('has no step that this bench can take');
    });
  }

  private show({ ways, waived, reading }: Finding, stage: Stage): Promise<void> {
    return this.onStage(stage, async () => {
      const { traits, neighbours } = await this.groundFor(stage);
      const player = new Player(stage, traits, neighbours, waived);
      if (ways.some((way) => stepsOf(way).some((step) => 'once' in step && step.once)))
        await stage.scope.bench.useSingleFrames();
      const isAffordable = this.canAfford(stepsOf(ways[0]));
      for (const way of ways) {
        if (!this.canAfford(stepsOf(way))) break;
        const difference = await player.play(stepsOf(way), { cold: true, keepsCrash: true });
        if (difference) throw failureOf(difference);
        // The runner finds a crash by itself.
        if (reading === 'crash') throw failureOf(way);
      }
      const why = isAffordable ? 'It did not come back' : '--explore-stores allows no more tries';
      stage.scope.bench.suspect(`${why}, but in the search ${failureOf(ways[0]).message}.`);
    });
  }

  private async onStage({ scope }: Stage, work: () => Promise<void>): Promise<void> {
    this.storesAtStart = this.options.storesSoFar();
    try {
      if (this.ground?.traits.banks[1].length) await scope.bench.borrowBank(1);
      await work();
    } finally {
      this.spent += this.options.storesSoFar() - this.storesAtStart + SPARE_STORES / 2;
    }
  }

  private canAfford(steps: Episode): boolean {
    const { stores = Infinity, storesSoFar } = this.options;
    return this.spent + storesSoFar() - this.storesAtStart + costOf(steps).stores + SPARE_STORES <= stores;
  }

  private async groundFor({ scope, bench, gear }: Stage): Promise<Ground> {
    if (this.ground) return this.ground;
    const traits = await scope.checks.setUp(() => traitsOf(scope.bench, gear));
    const taken: number[] = [];
    for (const address of gear.others) {
      const groups =
        bench.route === 'bus'
          ? await ifAnswered(scope.bench.gearAt(address).groups())
          : bench.journal.savedAt(address)?.settings.groups;
      taken.push(...(groups ?? SIXTEEN));
    }
    const neighbours = new Neighbours(bench, gear, taken);
    const { seed = 1, virtualTime } = bench.parts.description;
    const { planned, seconds, stores = Infinity, note } = this.options;
    const wordsFor = (id: string): Words =>
      new Words(traits, scope.bench, neighbours.freeGroups, new Random(seed, id));
    const lists = PARTS.filter((part) => planned.includes(part.id) && isFor(part, traits)).map(
      ({ id, episodes }) => [id, episodes(wordsFor(id), seconds)] as const,
    );
    const plan = withinBudget(lists, stores * PLANNED_SHARE);
    const costs = [...plan.values()].flat().map(costOf);
    const sum = (key: 'ms' | 'stores'): number => costs.reduce((total, cost) => total + cost[key], 0);
    if (!virtualTime || stores < Infinity)
      note(
        `explore will take about ${duration(sum('ms') / 1000)} on ${gear.unit.name}, for ${costs.length} of its ` +
          `${counted(lists.flatMap(([, all]) => all).length, 'episode')}. It plans ${counted(sum('stores'), 'store')}, ` +
          `and makes no more than ${stores} if it finds something. --explore-stores changes that.`,
      );
    return (this.ground = {
      say: wordsFor(''),
      traits,
      neighbours,
      plan,
      all: new Map(lists.map(([id, all]) => [id, all.length])),
    });
  }

  /** Plays an episode again without each step that leads to a finding, so that one defect does not hide the next. */
  private async search(
    episode: Episode,
    stage: Stage,
    { coverage, met, history }: { coverage: Coverage; met: Set<Finding>; history: Step[][] },
  ): Promise<void> {
    const { traits, neighbours } = await this.groundFor(stage);
    const isOld = ({ timesMet, culprit = '' }: Finding): boolean =>
      timesMet >= MOST_MEETINGS && !INDISPENSABLE.includes(culprit);
    const avoided = new Map(this.findings.filter(isOld).map((each) => [each.culprit, each]));
    const avoid = (name: string): boolean => {
      const finding = avoided.get(name);
      return finding !== undefined && Boolean(met.add(finding));
    };
    for (let cold = false; ; cold = true) {
      if (!this.canAfford(episode)) {
        if (met.size > 0) return;
        stage.scope.bench.skip('needs more stores than --explore-stores allows');
      }
      const waived = new Set(this.waivers.keys());
      const player = new Player(stage, traits, neighbours, waived);
      const difference = await player.play(episode, { avoid, coverage, cold });
      if (!difference) return void history.splice(0, history.push(stepsOf(player)) - MOST_HISTORY);
      const { reading, trace } = difference;
      const finding =
        this.findings.find(
          (each) => each.reading === reading && trace.some(({ name }) => name === each.culprit),
        ) ?? (await this.investigate(difference, cold ? [] : history, player, stage, waived));
      history.length = 0;
      met.add(finding);
      finding.timesMet++;
      if (this.options.stopsAtFirst) return;
      const { culprit } = finding;
      if (culprit !== undefined && !avoided.has(culprit)) avoided.set(culprit, finding);
      else if (finding.reading === 'crash' || waived.has(finding.reading)) return;
      else this.waivers.set(finding.reading, finding);
    }
  }

  /** A difference that does not come back fails the test as it was seen, and the rules of blame take it from there. */
  private async investigate(
    seen: Difference,
    history: Step[][],
    player: Player,
    stage: Stage,
    waived: ReadonlySet<string>,
  ): Promise<Finding> {
    const { scope, bench, log } = stage;
    const firstLog = [...log];
    if (seen.exchange?.answer === null && !bench.parts.isLinkExact?.()) await scope.bus.proveAlive();
    const { clock } = bench;
    let crash: Difference | undefined;
    // As many stores again are kept for the finding's own test.
    const isAffordable = (steps: Step[]): boolean => this.canAfford([...steps, ...steps]);
    const play = async (steps: Step[]): Promise<Difference | undefined> => {
      const found = isAffordable(steps) ? await player.play(steps, { cold: true }) : undefined;
      if (found?.reading === 'crash') crash ??= found;
      return found;
    };
    if (!isAffordable(stepsOf(seen)))
      this.options.note(
        '--explore-stores left too few stores to try a difference again and shrink it. Raise it.',
      );
    const ways = await narrowDown(seen, { history, clock, play, say: (await this.groundFor(stage)).say });
    if (crash && ways?.[0].reading !== 'crash') this.add(findingOf([crash], waived, this.part));
    if (!ways) {
      log.splice(0, log.length, ...firstLog);
      throw failureOf(seen);
    }
    return this.add(findingOf(ways, waived, this.part));
  }

  private add(finding: Finding): Finding {
    const earlier = this.findings.find((each) => haveOneCause(each, finding));
    this.findings.push(Object.assign(finding, { id: earlier?.id ?? finding.id }));
    return finding;
  }
}

/** Takes an episode from each list in turn, for as long as they fit. */
function withinBudget(lists: (readonly [string, Episode[]])[], stores: number): Map<string, Episode[]> {
  const plan = new Map(lists.map(([id]) => [id, [] as Episode[]]));
  let left = stores - SPARE_STORES * lists.length;
  for (let index = 0; lists.some(([, all]) => index < all.length); index++) {
    for (const [id, all] of lists) {
      const cost = index < all.length ? costOf(all[index]).stores : Infinity;
      if (cost > left || cost === Infinity) continue;
      left -= cost;
      plan.get(id)?.push(all[index]);
    }
  }
  return plan;
}
