import {
  bench,
  BIT_TIMING,
  type BitTiming,
  bus,
  expect,
  frames,
  setUp,
  type Waveform,
  waveforms,
  wire,
} from 'dali-rig';

export const timing = (): BitTiming => BIT_TIMING[bench.edition];

/** The shortest settling time that gear must accept and that the bench can be sure of. */
export const gapUs = (): number => Math.ceil(timing().acceptedSettling + wire.uncertaintyUs);

/** Between them they hold half bits and double half bits of both levels, and end both ways. */
export const PATTERNS: readonly number[] = [0x00, 0xff, 0x55, 0xaa];

export const hex = (value: number, digits = 2): string =>
  value.toString(16).toUpperCase().padStart(digits, '0');

export const setDtr = (value: number): number => frames.special('setDtr', value);
export const queryDtr = (): number => frames.query(bench.address, 'dtr');

const readDtr = async (): Promise<number | null> => (await bus.sample(queryDtr())).answer;

export async function givenDtr(value: number): Promise<void> {
  await bus.send(setDtr(value));
  await setUp(async () => expect(await readDtr(), 'DTR').to.equal(value));
}

/** The control for every waveform that is to be ignored: the same sender's good frames are obeyed and answered. */
export async function givenGoodWaveformsWork(): Promise<void> {
  await setUp(async () => {
    for (const value of [0x3c, 0xc3]) {
      await wire.send(waveforms.frame(setDtr(value)), `SET DTR ${hex(value)}`);
      const { answer } = await wire.send(waveforms.frame(queryDtr()), 'QUERY DTR');
      expect(answer, 'the answer to a good frame').to.equal(value);
    }
  });
}

/** Tells what the gear made of a waveform, by an ordinary QUERY DTR after it. */
export class DtrProbe {
  private held: number | null = null;

  /** `value` is what the waveform would load. */
  async try(waveform: Waveform, value: number, title: string): Promise<'obeyed' | 'ignored' | 'misread'> {
    if (this.held === null || this.held === value) await givenDtr((this.held = value ^ 0x3c));
    const before = this.held;
    await wire.send(waveform, title);
    this.held = await readDtr();
    expect(this.held !== null, `the next good frame is answered after ${title}`).to.equal(true);
    return this.held === value ? 'obeyed' : this.held === before ? 'ignored' : 'misread';
  }

  async expect(
    outcome: 'obeyed' | 'ignored',
    waveform: Waveform,
    value: number,
    title: string,
  ): Promise<void> {
    expect(await this.try(waveform, value, title), title).to.equal(outcome);
  }
}

export async function expectNoAnswer(waveform: Waveform, title: string): Promise<void> {
  const { answer, garbled } = await wire.send(waveform, title);
  expect(answer !== null || garbled, `${title} was answered`).to.equal(false);
}
