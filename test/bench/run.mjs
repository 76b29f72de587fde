// npm run bench [-- NAME...]
// Builds, then runs the named benchmarks or all of them, one at a time. docs/performance.md explains the figures.
import { main, runNode, ScriptError } from '../../scripts/lib/project.mjs';

const BENCHMARKS = [
  'solver',
  'reproduction',
  'indices',
  'long-run',
  'estimation',
  'stochastic',
  'latex',
  'editor',
  'typing',
  'memory',
];

await main(() => {
  const names = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS;
  const unknown = names.find((name) => !BENCHMARKS.includes(name));
  if (unknown) throw new ScriptError(`There is no benchmark "${unknown}". There are: ${BENCHMARKS.join(', ')}.`);
  runNode(['scripts/package.mjs', '--no-types']);
  for (const name of names) {
    console.log(`\n== ${name}`);
    runNode([`test/bench/${name}.mjs`]);
  }
});
