// node scripts/build.mjs [NAME...] [--types]
// Writes dist/. A NAME is a bundle (cli, core, extension, workers...), a folder of them (webview) or `schema`.
// --types adds dist/core.d.ts, which is slow.
import * as esbuild from 'esbuild';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import { bundles, common, forNode, vendorBundles } from './lib/bundles.mjs';
import { thirdPartyNotices } from './lib/notices.mjs';
import { inRoot, main, ScriptError } from './lib/project.mjs';

const SHEBANG = '#!/usr/bin/env node\n';
/** The library is installed without these, so its typings carry what they use of them. */
const TYPES_TO_INLINE = ['@sinclair/typebox'];

async function compile(options) {
  try {
    return await esbuild.build({ ...common, ...options });
  } catch (error) {
    // esbuild has already printed the faults that it lists.
    throw error.errors ? new ScriptError(`Could not build ${Object.values(options.entryPoints).join(', ')}.`) : error;
  }
}

async function writeBundle({ name, entry, executable, ...options }) {
  const outfile = inRoot('dist', `${name}.js`);
  const { metafile } = await compile({ ...options, entryPoints: [entry], outfile, metafile: true });
  if (executable) {
    const code = fs.readFileSync(outfile, 'utf8');
    fs.writeFileSync(outfile, code.startsWith('#!') ? code : SHEBANG + code);
    fs.chmodSync(outfile, 0o755);
  }
  return metafile;
}

/** How esbuild opens a file that needs chunks. */
const CHUNK_IMPORT = /import(?:(\{[^}]*\})from)?("\.\/chunk-\w+\.js");/gy;

/**
 * esbuild splits only ES modules, so its files are then turned into CommonJS. What comes from a chunk is bound once,
 * here: esbuild's own conversion would call a getter at every use, in the solvers' inner loops too.
 */
async function writeWithChunks({ name, entries, ...options }) {
  const outdir = inRoot('dist', name);
  const split = { entryPoints: entries, outdir, format: 'esm', splitting: true, metafile: true, write: false };
  const { metafile, outputFiles } = await compile({ ...options, ...split });
  const { platform, format, target, minifyWhitespace } = options;
  fs.rmSync(outdir, { recursive: true, force: true });
  fs.mkdirSync(outdir);
  for (const { path, text } of outputFiles) {
    const bound = text.replace(CHUNK_IMPORT, (_, names, chunk) =>
      names ? `const ${names.replaceAll(' as ', ':')}=require(${chunk});` : `require(${chunk});`,
    );
    const { code } = await esbuild.transform(bound, {
      platform,
      format,
      target,
      minifyWhitespace,
      banner: '"use strict";',
    });
    fs.writeFileSync(path, code);
  }
  return metafile;
}

const needsVendors = ({ outputs }) =>
  Object.values(outputs).some(({ imports }) => imports.some(({ path }) => path.includes('/vendor/')));

async function writeSchema({ entry }) {
  const { outputFiles } = await compile({ ...forNode, entryPoints: [entry], plugins: [], write: false });
  const module = { exports: {} };
  compileFunction(outputFiles[0].text, ['module', 'require'])(module, createRequire(import.meta.url));
  fs.writeFileSync(inRoot('dist/model.schema.json'), JSON.stringify(module.exports.modelSchema, null, 2) + '\n');
}

async function writeTypes({ entry }) {
  const { generateDtsBundle } = await import('dts-bundle-generator');
  const [types] = generateDtsBundle(
    [
      {
        filePath: inRoot(entry),
        libraries: { inlinedLibraries: TYPES_TO_INLINE },
        output: { noBanner: true, exportReferencedTypes: false },
      },
    ],
    { preferredConfigPath: inRoot('tsconfig.json') },
  );
  fs.writeFileSync(inRoot('dist/core.d.ts'), types);
  const needed = /^import .* from ['"](.+)['"];$/m.exec(types)?.[1];
  if (needed) throw new ScriptError(`dist/core.d.ts needs the types of ${needed}, which the library's users may lack.`);
}

const schema = { name: 'schema', entry: 'core/model/schema.ts' };
const types = { name: 'types', entry: 'core/index.ts' };

function targetsNamed(word) {
  const all = [...bundles, schema];
  // The command line cannot run a long job without the script of its threads.
  const names = word === 'cli' ? [word, 'ensemble-worker'] : [word];
  const found = all.filter(({ name }) => names.includes(name) || name.startsWith(`${word}/`));
  if (found.length > 0) return found;
  throw new ScriptError(`Nothing to build is called "${word}". There are: ${all.map(({ name }) => name).join(', ')}.`);
}

await main(async () => {
  const words = process.argv.slice(2);
  const names = words.filter((word) => word !== '--types');
  const everything = names.length === 0;
  const targets = everything ? [...bundles, schema] : names.flatMap(targetsNamed);

  if (everything) fs.rmSync(inRoot('dist'), { recursive: true, force: true });
  fs.mkdirSync(inRoot('dist'), { recursive: true });
  const metafiles = await Promise.all(
    bundles
      .filter((bundle) => targets.includes(bundle))
      .map((bundle) => (bundle.entries ? writeWithChunks : writeBundle)(bundle)),
  );
  if (metafiles.some(needsVendors)) metafiles.push(...(await Promise.all(vendorBundles.map(writeBundle))));
  if (targets.includes(schema)) await writeSchema(schema);
  if (everything) fs.writeFileSync(inRoot('dist/third-party-notices.txt'), thirdPartyNotices(metafiles));
  if (words.includes('--types')) await writeTypes(types);
});
