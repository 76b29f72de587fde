// npm runs this when it packs the project or installs it from git, and after `npm install` in a checkout.
import { installDependencies, main, runNode } from './lib/project.mjs';

await main(() => {
  // After `npm ci` the script that follows builds what it needs.
  if (process.env.npm_command === 'ci') return;
  installDependencies();
  runNode(['scripts/build.mjs', '--types']);
});
