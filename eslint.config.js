import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const TESTS = ['**/*.test.ts', 'testing/**'];

/** Imports run one way. Each folder lists what it may not import. */
const LAYERS = {
  common: ['drivers', 'sim', 'reports', 'rig', 'suites', 'tools'],
  drivers: ['sim', 'reports', 'rig', 'suites', 'tools'],
  reports: ['drivers', 'sim', 'rig', 'suites', 'tools'],
  sim: [
    'drivers/(?!seam\\.ts|debug-probe\\.ts|images/|interfaces/luba-packets|waveforms/)',
    'reports',
    'rig',
    'suites',
    'tools',
  ],
  rig: ['suites', 'tools'],
  suites: ['common', 'drivers', 'sim', 'reports', 'rig', 'tools'],
};

const layerRules = Object.entries(LAYERS).map(([folder, forbidden]) => ({
  files: [`${folder}/**/*.ts`],
  ignores: TESTS,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${[...forbidden, 'testing'].join('|')})\\b`,
            message: `${folder}/ may not import this.`,
          },
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', 'rig-out'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/browser/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.ts'],
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/prefer-promise-reject-errors': 'off',
      '@typescript-eslint/only-throw-error': [
        'error',
        { allowThrowingAny: true, allowThrowingUnknown: true },
      ],
    },
  },
  { files: TESTS, extends: [typescript.configs.recommended], languageOptions: { globals: globals.mocha } },
  ...layerRules,
  {
    files: ['{drivers/{dali,kx8,trim},rig/{flashing,runner},suites}/**/*.ts'],
    ignores: TESTS,
    rules: {
      'no-restricted-globals': [
        'error',
        ...['setTimeout', 'setInterval'].map((name) => ({ name, message: "Use the bench's clock." })),
      ],
    },
  },
);
