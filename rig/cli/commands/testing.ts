import type { Argv } from 'yargs';
import {
  benchOptions,
  eraseLockedOption,
  flag,
  keepOptions,
  listOption,
  monitorOptions,
  pathArguments,
  pathOption,
  testOptions,
  trimOptions,
} from '../options.ts';
import { runCommand } from '../session.ts';

const actions = () => import('../actions/testing.ts');
const suites = {
  ...pathArguments,
  describe: 'Built-in suites by name, "all", or your own files and folders',
} as const;

export function testingCommands(parser: Argv): void {
  parser.command(
    'run [suites..]',
    'Flash, trim, address, test and report',
    (command) =>
      command
        .positional('suites', suites)
        .options({
          image: pathOption('image', 'The image for the slaves'),
          'master-image': pathOption('master-image', 'The image for the master, with --unit master or all'),
        })
        .options({
          ...benchOptions,
          ...testOptions,
          ...monitorOptions,
          ...eraseLockedOption,
          ...keepOptions,
          ...trimOptions,
        })
        .example('$0 run', 'The whole job on a blank slave of the twin')
        .example('$0 run --image slave.s19 --tag smoke', 'Try a build quickly, with no hardware')
        .example(
          '$0 run --bench bench.yaml --image slave.s19 --unit slave0,slave1',
          'Two slaves of a real bench',
        ),
    (args) => runCommand(args, async (session) => (await actions()).run(session, args)),
  );
  parser.command(
    'test [suites..]',
    'Run the conformance suites on the gear as it is',
    (command) =>
      command
        .positional('suites', suites)
        .options({
          ...benchOptions,
          ...testOptions,
          address: listOption('Test the gear at these short addresses'),
          list: flag('List the tests, and run none'),
        })
        .example('$0 test levels scenes', 'Two of the built-in suites')
        .example(
          '$0 test --bench bench.yaml --known drm004',
          'The manual’s firmware, with its known defects expected',
        )
        .example('$0 test all my-suite.ts --list', 'What would run'),
    (args) => runCommand(args, async (session) => (await actions()).test(session, args)),
  );
}
