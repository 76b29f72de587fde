// node scripts/test.mjs [unit|host|browser [FILTER...]]
// Installs what is lacking, builds, and runs every stage or one. A FILTER is part of a test file's path.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { installDependencies, main, runNode, ScriptError } from './lib/project.mjs';
import { stages } from './lib/test-stages.mjs';

const summary = ({ passed, failed, skipped }) =>
  `${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`;

/** A stage that cannot run, or runs no test, counts as one failure; the later stages still run. */
async function runStage(name, filters) {
  console.log(`\n=== ${name} tests ===`);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep-report-'));
  try {
    const counts = await stages.get(name)(filters, path.join(folder, 'report.json'));
    if (counts.passed + counts.failed === 0) throw new ScriptError('No test ran.');
    return { name, ...counts };
  } catch (error) {
    console.error(error instanceof ScriptError ? error.message : error);
    return { name, passed: 0, failed: 1, skipped: 0 };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

await main(async () => {
  const [only, ...filters] = process.argv.slice(2);
  if (only && !stages.has(only)) throw new ScriptError('Usage: npm test -- [unit|host|browser [FILTER...]]');
  const names = only ? [only] : [...stages.keys()];

  installDependencies();
  if (!only) runNode(['scripts/package.mjs']);
  else runNode(only === 'browser' ? ['scripts/package.mjs', '--no-types'] : ['scripts/build.mjs']);

  const results = [];
  for (const name of names) results.push(await runStage(name, filters));
  const total = (key) => results.reduce((sum, result) => sum + result[key], 0);
  console.log();
  for (const result of results) console.log(`${result.name} tests (${summary(result)})`);
  console.log(summary({ passed: total('passed'), failed: total('failed'), skipped: total('skipped') }));
  if (total('failed') > 0) process.exitCode = 1;
});
