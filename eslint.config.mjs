import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import { builtinModules } from 'node:module';
import typescript from 'typescript-eslint';

const nodeModules = {
  regex: `^(node:.*|${builtinModules.join('|')})$`,
  message: "Node's own modules belong in core/cli and extension.",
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
  forbidImports(['core/**/*.ts'], [nodeModules, editor, outsideCore, commandLine], ['core/cli/**']),
  forbidImports(['core/cli/**/*.ts'], [editor, outsideCore]),
  forbidImports(
    ['core/numerics/**/*.ts'],
    [nodeModules, editor, outsideCore, folder('(model|analysis|control|charts|report|export|cli)', 'No epidemiology.')],
  ),
  forbidImports(['extension/**/*.ts'], [folder('webview', 'Share messages through core/protocol.')]),
  forbidImports(
    ['webview/**/*.ts'],
    [
      nodeModules,
      editor,
      commandLine,
      folder('extension', 'Share messages through core/protocol.'),
      {
        ...folder('core(/(index|kernel|numerics|analysis|control)|$)', 'The webview computes nothing.'),
        allowTypeImports: true,
      },
    ],
  ),
  forbidGlobals(['core/**/*.ts'], [...domGlobals, ...nodeGlobals, ...networkGlobals], ['core/cli/**']),
  forbidGlobals(['core/cli/**/*.ts', 'extension/**/*.ts'], [...domGlobals, ...networkGlobals]),
  forbidGlobals(['webview/**/*.ts'], [...nodeGlobals, ...networkGlobals]),
);
