// node test/bench/latex.mjs (after npm run build)
// CPU time of one pdflatex pass over the manuscript, against one over the LaTeX report. It needs pdflatex and bash.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { inRoot } from '../../scripts/lib/project.mjs';
import { exportModel, loadModel } from '../../dist/core.js';

/** The second pass, since a first has no references to read. */
async function secondsFor(model, to) {
  const { files } = await exportModel(model, { to });
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep-bench-'));
  fs.mkdirSync(path.join(folder, 'figures'));
  for (const { name, text } of files) fs.writeFileSync(path.join(folder, name), text);
  const pass = `pdflatex -interaction=batchmode ${files[0].name} >/dev/null`;
  const script = `set -e; ${pass}; TIMEFORMAT='%U %S'; { time ${pass}; } 2>&1`;
  const [user, system] = execFileSync('bash', ['-c', script], { cwd: folder, encoding: 'utf8' }).split(' ').map(Number);
  fs.rmSync(folder, { recursive: true });
  return Number((user + system).toFixed(2));
}

const rows = {};
for (const name of ['tb-two-age', 'tb-indonesia']) {
  const model = loadModel(fs.readFileSync(inRoot('examples', `${name}.epi.json`)));
  const [report, manuscript] = [await secondsFor(model, 'latex'), await secondsFor(model, 'manuscript')];
  rows[name] = { report, manuscript, 'manuscript / report': Number((manuscript / report).toPrecision(2)) };
}
console.table(rows);
