// node scripts/package.mjs [--no-types]
// Builds everything and writes the .vsix at the root. --no-types leaves out dist/core.d.ts, which the .vsix lacks anyway.
import { binOf, installDependencies, main, runNode, vsixFile } from './lib/project.mjs';

await main(() => {
  installDependencies();
  runNode(['scripts/build.mjs', ...(process.argv.includes('--no-types') ? [] : ['--types'])]);
  // With no repository address, the README's links stay relative, to the pages inside the package.
  const flags = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links'];
  runNode([binOf('@vscode/vsce', 'vsce'), 'package', ...flags, '--out', vsixFile], { stdio: 'pipe' });
  console.log(`Wrote ${vsixFile}`);
});
