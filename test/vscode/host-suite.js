// Loaded inside the extension host: runs the Mocha tests that the environment names and writes down their counts.
const fs = require('node:fs');
const Mocha = require('mocha');

/** Only a guard against hangs: speed is measured by the benchmarks. */
const TEST_TIMEOUT_MS = 420_000;

exports.run = async function run() {
  const { files, report } = JSON.parse(process.env.EPISWEEP_HOST_SUITE);
  const mocha = new Mocha({ timeout: TEST_TIMEOUT_MS, color: false, forbidOnly: 'CI' in process.env });
  // Tests may be written with describe and it, or with suite and test.
  mocha.suite.on('pre-require', (globals) => {
    const { describe, it, before, after, beforeEach, afterEach } = globals;
    Object.assign(globals, { suite: describe, test: it, suiteSetup: before, suiteTeardown: after });
    Object.assign(globals, { setup: beforeEach, teardown: afterEach });
  });
  for (const file of files) mocha.addFile(file);

  let runner;
  await new Promise((resolve) => (runner = mocha.run(resolve)));
  const { passes, failures, pending } = runner.stats;
  fs.writeFileSync(report, JSON.stringify({ passed: passes, failed: failures, skipped: pending }));
  if (failures > 0) throw new Error(`${failures} of the extension-host tests failed.`);
};
