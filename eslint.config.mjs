import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import { builtinModules } from 'node:module';
import typescript from 'typescript-eslint';

const nodeModules = {
  regex: `^(node:.*|${builtinModules.join('|')})$`,
  message: "Node's own modules belong in core/node, core/cli and extension.",
};
const editor = { regex: '^vscode$', message: 'Only extension/ talks to VS Code.' };
const folder = (name, message) => ({ regex: `^(\\.\\./)+${name}(/|$)`, message });
const commandLine = { regex: '^\\..*/cli(/|$)', message: 'Nothing depends on the command line.' };
const outsideCore = folder('(extension|webview)', 'core/ depends on nothing above it.');

const forbidImports = (files, patterns, ignores = []) => ({
  files,
  ignores,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});
const forbidGlobals = (files, names, ignores = []) => ({
  files,
  ignores,
  rules: { 'no-restricted-globals': ['error', ...names] },
});

/** The parts of core, lowest first. Each imports only those before it, so none lies on a cycle. */
const CORE_LAYERS = [
  ...['collections', 'limits', 'text', 'numerics', 'diagnostics', 'data', 'expression', 'algebra', 'kernel', 'model'],
  ...[
    'flows',
    'language',
    'simulation',
    'stochastic',
    'control',
    'analysis',
    'report',
    'export',
    'import',
    'protocol',
    'node',
    'cli',
  ],
];
const NODE_PARTS = ['node', 'cli'];

/** An import leaves its part by as many `../` as its file lies deep, so each depth has its own pattern. */
function importsOfPart(part, layer) {
  const above = ['index', ...CORE_LAYERS.slice(layer + 1)].join('|');
  const message = `core/${part} imports only the parts below it: see docs/architecture.md.`;
  return [0, 1, 2, 3, 4].map((depth) =>
    forbidImports(
      [depth === 0 ? `core/${part}.ts` : `core/${part}/${'*/'.repeat(depth - 1)}*.ts`],
      [
        { regex: `^${depth === 0 ? '\\./' : '\\.\\./'.repeat(depth)}(${above})(/|$)`, message },
        ...[editor, outsideCore],
        ...(NODE_PARTS.includes(part) ? [] : [nodeModules]),
      ],
    ),
  );
}

const domGlobals = ['window', 'document', 'navigator', 'localStorage'];
const nodeGlobals = ['process', 'Buffer', 'require', '__dirname'];
const networkGlobals = ['fetch', 'XMLHttpRequest', 'WebSocket'];

export default defineConfig(
  { ignores: ['dist', '.vscode-test', '.cache', 'coverage'] },
  js.configs.recommended,
  {
    files: ['{core,extension,webview}/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unnecessary-condition': [
        'error',
        { allowConstantLoopConditions: 'only-allowed-literals' },
      ],
    },
  },
  { files: ['test/**/*.ts'], extends: [typescript.configs.recommended] },
  { files: ['{test,scripts}/**', '*.mjs'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },

  // The import rules of docs/architecture.md.
  CORE_LAYERS.flatMap(importsOfPart),
  forbidImports(['core/index.ts'], [nodeModules, editor, { regex: '^\\./(node|cli)/', message: nodeModules.message }]),
  forbidImports(['extension/**/*.ts'], [commandLine, folder('webview', 'Share messages through core/protocol.')]),
  forbidImports(
    ['webview/**/*.ts'],
    [
      nodeModules,
      editor,
      commandLine,
      folder('extension', 'Share messages through core/protocol.'),
      {
        ...folder(
          'core(/(index|kernel|numerics|flows|simulation|analysis|control)|$)',
          'The webview computes nothing.',
        ),
        allowTypeImports: true,
      },
    ],
  ),
  forbidGlobals(['core/**/*.ts'], [...domGlobals, ...nodeGlobals, ...networkGlobals], ['core/{node,cli}/**']),
  forbidGlobals(['core/{node,cli}/**/*.ts', 'extension/**/*.ts'], [...domGlobals, ...networkGlobals]),
  forbidGlobals(['webview/**/*.ts'], [...nodeGlobals, ...networkGlobals]),
);
