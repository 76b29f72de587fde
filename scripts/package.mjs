// node scripts/package.mjs [--no-types]
// Builds everything and writes the .vsix at the root. --no-types leaves out dist/core.d.ts, which the .vsix lacks anyway.
import fs from 'node:fs';
import { packagedReadme } from './lib/packaged-readme.mjs';
import { binOf, inRoot, installDependencies, main, runNode, ScriptError, vsixFile } from './lib/project.mjs';

const MOST_BYTES = 4e6;
const VSCE_FLAGS = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links'];

/** Returns the flags that tell vsce where it is. */
function writeReadme() {
  fs.writeFileSync(inRoot('dist/README.md'), packagedReadme(fs.readFileSync(inRoot('README.md'), 'utf8')));
  return ['--readme-path', 'dist/README.md'];
}

await main(() => {
  installDependencies();
  runNode(['scripts/build.mjs', ...(process.argv.includes('--no-types') ? [] : ['--types'])]);
  const flags = [...VSCE_FLAGS, ...writeReadme(), '--out', vsixFile];
  runNode([binOf('@vscode/vsce', 'vsce'), 'package', ...flags], { stdio: 'pipe' });
  const { size } = fs.statSync(vsixFile);
  if (size > MOST_BYTES) throw new ScriptError(`${vsixFile} has ${size} bytes, and may have ${MOST_BYTES}.`);
  console.log(`Wrote ${vsixFile}`);
});
