/** Solves a model of `sharedSupply` by peers/collocation.c. Undefined without Debian's coinor-libipopt-dev. */
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { inRoot } from '../../scripts/lib/project.mjs';
import { runPeer } from './measure.mjs';

/** The trapezoidal rule then has about the error of Episweep's mesh. */
const INTERVALS = 480;

export function solveByIpopt({
  time,
  parameters,
  compartments,
  definitions,
  equations,
  controls,
  objective,
  constraints,
}) {
  const states = Object.keys(compartments);
  const initial = states.map((name) => compartments[name].initial ?? compartments[name]);
  // Compartments are scaled by the largest, controls by their bounds, and the constraint by its own.
  const scales = [...states.map(() => Math.max(...initial)), ...Object.values(controls).map(({ max }) => max)];
  const rows = [
    ...states.map((name) => `(${equations[name]})/${scales[0]}`),
    objective.running,
    `(${constraints.supply.always})/${constraints.supply.max}`,
  ];
  const known = Object.entries({ ...parameters, ...definitions }).map(([name, value]) => `const ${name} = ${value};`);
  const evaluate = new Function(...states, ...Object.keys(controls), `${known.join('')} return [${rows.join()}];`);
  const at = (...places) => evaluate(...scales.map((scale, i) => scale * places.filter((place) => place === i).length));
  // The rows are sums of terms c·z[a] and c·z[a]·z[b] with b < a, so their values at unit vectors give each c.
  const terms = scales.flatMap((_, a) => [
    ...at(a).map((c, row) => [row, a, -1, c]),
    ...scales.slice(0, a).flatMap((_, b) => {
      const [both, first, second] = [at(a, b), at(a), at(b)];
      return both
        .map((value, row) => [row, a, b, value - first[row] - second[row]])
        .filter(([row, , , c]) => Math.abs(c) > 1e-12 * Math.abs(both[row]));
    }),
  ]);
  const lines = [
    [states.length, scales.length - states.length, INTERVALS, time.end / INTERVALS],
    initial.map((value) => value / scales[0]),
    ...terms.filter(([, , , c]) => c !== 0),
  ];

  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep-bench-'));
  const [program, input] = ['collocation', 'problem.txt'].map((name) => path.join(folder, name));
  try {
    fs.writeFileSync(input, lines.map((line) => line.join(' ')).join('\n'));
    const { status } = spawnSync('gcc', ['-O3', inRoot('test/bench/peers/collocation.c'), '-o', program, '-lipopt']);
    return status === 0 ? runPeer(program, [input]) : undefined;
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
