// What goes into dist/: each bundle is written to dist/NAME.js or, if it has several entries, to dist/NAME/.
import fs from 'node:fs';
import path from 'node:path';
import { inRoot } from './project.mjs';

/** Vega's Node build awaits the optional native canvas at top level, which CommonJS cannot. SVG needs no canvas. */
const vegaWithoutCanvas = {
  name: 'vega-without-canvas',
  setup(build) {
    build.onResolve({ filter: /^vega-canvas$/ }, () => ({
      path: fs.realpathSync(inRoot('node_modules/vega-canvas/build/vega-canvas.browser.js')),
    }));
  },
};

/** KaTeX lists each font in three formats, of which every browser that we meet takes the first. */
const katexWoff2Only = {
  name: 'katex-woff2-only',
  setup(build) {
    build.onLoad({ filter: /[\\/]katex[\\/].*\.css$/ }, ({ path: file }) => ({
      contents: fs.readFileSync(file, 'utf8').replace(/,\s*url\([^)]*\.(woff|ttf)["']?\)\s*format\([^)]*\)/g, ''),
      loader: 'css',
    }));
  },
};

/** Each is one function that few models use. Loading them is a third of a bundle's start, so it waits for a call. */
const LOADED_AT_FIRST_CALL = ['erf', 'factorial', 'polygamma'].map((name) => `@stdlib/math-base-special-${name}`);

/** The same for libraries with several exports, each with those that we use. */
const LOADED_AT_FIRST_USE = new Map([
  ['@e965/xlsx', ['read', 'SSF']],
  ['@rgrove/parse-xml', ['parseXml']],
]);
/** The build without .xls and code pages is a third of the size. */
const SMALLER_BUILDS = new Map([['@e965/xlsx', '@e965/xlsx/dist/xlsx.mini.min.js']]);
const LOADED_LATE = [...LOADED_AT_FIRST_CALL, ...LOADED_AT_FIRST_USE.keys()];

function lateModule(name) {
  const getters = LOADED_AT_FIRST_USE.get(name)?.map((key) => `get ${key}() { return library().${key}; }`);
  const exported = getters ? `{ ${getters.join(', ')} }` : '(a, b) => library()(a, b)';
  return `let loaded; const library = () => (loaded ??= require('${name}')); module.exports = ${exported};`;
}

/** Left out of the Node bundles and kept once in dist/vendor, so that what draws no chart need not parse 2 MB at its start. */
const VENDORED = ['vega', 'vega-lite', 'katex', 'ml-matrix', ...LOADED_LATE];

const sharedVendors = {
  name: 'shared-vendors',
  setup(build) {
    const { outdir, outfile } = build.initialOptions;
    const fromFolder = outdir ?? path.dirname(outfile);
    build.onResolve({ filter: new RegExp(`^(${VENDORED.join('|')})$`) }, ({ path: name, kind, namespace }) => {
      if (kind === 'entry-point') return undefined;
      if (LOADED_LATE.includes(name) && namespace !== 'late') return { path: name, namespace: 'late' };
      const file = path.relative(fromFolder, inRoot('dist/vendor', `${name}.js`)).replaceAll(path.sep, '/');
      return { path: `./${file}`, external: true, sideEffects: false };
    });
    build.onLoad({ filter: /./, namespace: 'late' }, ({ path: name }) => ({ contents: lateModule(name) }));
  },
};

export const common = {
  absWorkingDir: inRoot(),
  bundle: true,
  // jsonc-parser's default entry is a UMD bundle whose inner requires cannot be followed.
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
  // The licences are gathered in one file instead.
  legalComments: 'none',
  logLevel: 'warning',
};

export const forNode = {
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  // Smaller, and quicker to load. Names stay, for readable stack traces and profiles.
  minifyWhitespace: true,
  minifySyntax: true,
  // import() becomes a late require(), which every extension host supports.
  supported: { 'dynamic-import': false },
  plugins: [sharedVendors, vegaWithoutCanvas],
};

const forBrowser = {
  platform: 'browser',
  format: 'iife',
  target: 'chrome120',
  minify: true,
  loader: { '.woff2': 'file' },
  assetNames: 'fonts/[name]',
  plugins: [katexWoff2Only],
};

/** The editor's workers share most of their code, which is kept once, in chunks. Each loads only those that it needs. */
const workers = {
  name: 'workers',
  entries: {
    ...Object.fromEntries(
      fs
        .readdirSync(inRoot('extension/workers'))
        .filter((file) => file.endsWith('.ts'))
        .map((file) => [path.basename(file, '.ts'), `extension/workers/${file}`]),
    ),
    ensemble: 'core/cli/ensemble-worker.ts',
  },
  ...forNode,
};

export const vendorBundles = VENDORED.map((name) => ({
  name: `vendor/${name}`,
  entry: SMALLER_BUILDS.get(name) ?? name,
  ...forNode,
  minify: true,
}));

export const bundles = [
  { name: 'cli', entry: 'core/cli/main.ts', executable: true, ...forNode },
  { name: 'ensemble-worker', entry: 'core/cli/ensemble-worker.ts', ...forNode },
  { name: 'core', entry: 'core/index.ts', ...forNode },
  { name: 'extension', entry: 'extension/extension.ts', external: ['vscode'], ...forNode },
  workers,
  { name: 'webview/main', entry: 'webview/main.ts', ...forBrowser },
  { name: 'webview/import', entry: 'webview/import/main.ts', ...forBrowser },
];
