import type { Argv } from 'yargs';
import { EXIT_STATUS, isKind } from '../../../common/errors.ts';
import { counted, visible } from '../../../common/format.ts';
import { Doctor, type Finding } from '../../doctor/doctor.ts';
import { type BenchArguments, benchOptions } from '../options.ts';
import { command, type Session } from '../session.ts';
import { withBench } from '../with-bench.ts';

const MARKS: Record<Finding['status'], string> = { ok: 'ok  ', warning: 'note', problem: 'FIX ' };

export const doctorCommand = command(
  (parser: Argv) =>
    parser
      .options(benchOptions)
      .example('$0 doctor --bench bench.yaml', 'It works every automatic switch once'),
  doctor,
);

async function doctor(session: Session, args: BenchArguments): Promise<number> {
  const { terminal, progress } = session;
  const findings: Finding[] = [];
  const report = (finding: Finding): void => {
    findings.push(finding);
    terminal.print(visible(`${MARKS[finding.status]}  ${finding.part}: ${finding.message}`));
  };
  try {
    await withBench(session, args, { use: 'reads' }, ({ bench }) => {
      report({
        part: 'ports',
        status: 'ok',
        message: 'The bench file is valid, and every port in it opens.',
      });
      return new Doctor(bench, progress.signal, report).examine();
    });
  } catch (error) {
    if (!isKind(error, 'BenchFault')) throw error;
    for (const message of error.message.split('\n'))
      report({ part: findings.length === 0 ? 'ports' : 'bench', status: 'problem', message });
  }
  const problems = findings.filter(({ status }) => status === 'problem').length;
  terminal.result(
    { ok: problems === 0, findings },
    problems === 0 ? 'The bench is ready.' : `${counted(problems, 'thing')} to fix.`,
  );
  return problems === 0 ? 0 : EXIT_STATUS.BenchFault;
}
