import { recordOf } from '../reports/run-events.ts';

const NASTY = '<img src=x onerror=alert(1)> ]]> ]]> &amp; "q" | `t` \x00\x1b[31m\ud800\uffff\x85';
export const NASTY_AS_SHOWN =
  '<img src=x onerror=alert(1)> ]]> ]]> &amp; "q" | `t` \\x00\\x1B[31m\\uD800\\uFFFF\\x85';

export function aCase(id, changes = {}) {
  return {
    id,
    unit: 'slave0',
    topic: 'Topic',
    title: `holds ${id}`,
    outcome: 'passed',
    benchSeconds: 0.1 + 0.2,
    measurements: [],
    plots: [],
    otherAttempts: [],
    log: [],
    ...changes,
  };
}

export function aRecord(cases, changes = {}) {
  const bench = { kind: 'twin', name: 'twin', seed: 7, virtualTime: true };
  return { ...JSON.parse(JSON.stringify(recordOf({ startedAt: new Date(), bench }, []))), cases, ...changes };
}

export const FAILURE = {
  outcome: 'failed',
  message: 'MIN LEVEL: expected 100 to equal 1',
  symptom: 'MIN LEVEL: expected 100 to equal 1',
  expected: '1 (01 hex)',
  seen: '100 (64 hex)',
};

/** One case of every kind. */
export function mixedRecord() {
  const log = [
    { atMs: 100, frame: 'A364', text: 'SET DTR 100' },
    { atMs: 130, frame: '01A2', text: 'gear 0: QUERY MIN LEVEL', answer: 100, answerMs: 31.5 },
  ];
  const points = [
    [0, 254],
    [1, 1],
  ];
  return aRecord(
    [
      aCase('good', {
        measurements: [
          { name: 'fade time', value: 1.01, unit: 's', min: 0.78, max: 1.27, uncertainty: 0.04 },
        ],
        plots: [{ title: 'Fade', xLabel: 's', yLabel: 'level', points, band: [points, points] }],
      }),
      aCase('bad', { ...FAILURE, log, rerun: ['test', '--id', 'bad'], source: 'table A-1' }),
      aCase('listed', { ...FAILURE, known: { reason: 'Defect 2.', state: 'as-listed' } }),
      aCase('unplugged', { outcome: 'error', cause: 'bench', message: 'No gear answers.' }),
      aCase('no-switch', { outcome: 'skipped', message: 'needs a power switch' }),
      aCase('late', { outcome: 'not-run', message: 'The run ended before this test.' }),
      aCase('rerun', {
        otherAttempts: [{ outcome: 'error', cause: 'bench', message: 'A stray byte.', log }],
      }),
      aCase('nasty', {
        ...FAILURE,
        topic: NASTY,
        title: NASTY,
        message: NASTY,
        seen: NASTY,
        rerun: ['test', "it's; rm x"],
        log: [{ atMs: 0, text: NASTY }],
      }),
    ],
    {
      units: [
        {
          name: 'slave0',
          address: 0,
          edition: 0,
          image: { name: 'slave.s19', sha256: 'ab'.repeat(32) },
          trim: 0xaa,
          stores: 3,
        },
      ],
      notes: [NASTY],
    },
  );
}
