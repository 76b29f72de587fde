// The stages of `npm test`. Each writes a report to the given file and returns {passed, failed, skipped}.
import fs from 'node:fs';
import { attempt, binOf, inRoot, readJson, root, ScriptError } from './project.mjs';

function readReport(report) {
  if (fs.existsSync(report)) return readJson(report);
  throw new ScriptError('The tests ended without a result.');
}

function runVitest(args, report) {
  const reporters = ['--reporter=default', '--reporter=json', `--outputFile.json=${report}`];
  const { status } = attempt(process.execPath, [binOf('vitest'), 'run', ...reporters, ...args]);
  const result = readReport(report);
  return {
    passed: result.numPassedTests,
    // A file that does not load, or an unhandled error, fails the run without failing a test.
    failed: Math.max(result.numFailedTests, status === 0 ? 0 : 1),
    skipped: result.numPendingTests + result.numTodoTests,
  };
}

function findHostTests(filters) {
  return fs
    .readdirSync(inRoot('test/host'))
    .map((name) => `test/host/${name}`)
    .filter((file) => file.endsWith('.test.js'))
    .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter.replaceAll('\\', '/'))))
    .sort()
    .map((file) => inRoot(file));
}

async function runHostTests(filters, report) {
  const files = findHostTests(filters);
  if (files.length === 0) throw new ScriptError('No test file in test/host matches.');
  // Imported late: on a fresh clone their packages have only just been installed.
  const { runSuite } = await import('../../test/vscode/driver.mjs');
  const { removeFolder } = await import('../../test/vscode/profile.mjs');
  const { createWorkspace } = await import('../../test/vscode/workspace.mjs');
  const workspace = createWorkspace();
  try {
    const env = { EPISWEEP_HOST_SUITE: JSON.stringify({ files, report }) };
    const status = await runSuite({ workspace, extension: root, suite: inRoot('test/vscode/host-suite.js'), env });
    const counts = readReport(report);
    return { ...counts, failed: Math.max(counts.failed, status === 0 ? 0 : 1) };
  } finally {
    removeFolder(workspace);
  }
}

export const stages = new Map([
  ['unit', runVitest],
  ['host', runHostTests],
  ['browser', (filters, report) => runVitest(['--config', 'test/browser/vitest.config.mjs', ...filters], report)],
]);
