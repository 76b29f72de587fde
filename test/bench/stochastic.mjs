// node test/bench/stochastic.mjs [ROUNDS] (after npm run build)
// CPU time of exact stochastic runs on one thread: against C, against the size of the model, and their memory.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadModel, stochastic } from '../../dist/core.js';
import { cpuMilliseconds, median } from './measure.mjs';

const ROUNDS = Number(process.argv[2] ?? 5);

const sir = loadModel(
  JSON.stringify({
    time: { end: 200 },
    parameters: { beta: 0.5, gamma: 0.2, N: 1000 },
    compartments: { S: 995, I: { initial: 5, infected: true }, R: 0 },
    flows: [
      { from: 'S', to: 'I', rate: 'beta*S*I/N' },
      { from: 'I', to: 'R', rate: 'gamma*I' },
    ],
  }),
);

/** The two take turns, so that a change in the machine's load meets both. */
function againstC() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep-'));
  const [source, program] = [fileURLToPath(new URL('peers/gillespie.c', import.meta.url)), path.join(folder, 'peer')];
  const hasC = spawnSync('gcc', ['-O3', '-march=native', source, '-o', program, '-lm']).status === 0;
  const timeOfC = () => (hasC ? Number(/in ([\d.]+) ms/.exec(spawnSync(program).stdout.toString())[1]) : NaN);
  stochastic(sir, { runs: 2000, method: 'exact' });
  for (const [rows, every] of [
    ['the final state', 200],
    ['the default rows', undefined],
  ]) {
    const rounds = Array.from({ length: ROUNDS }, (_, seed) => {
      const ours = cpuMilliseconds(() => stochastic(sir, { runs: 10_000, seed, every, method: 'exact' }));
      return { ours, ratio: ours / timeOfC() };
    });
    const [ours, ratio] = ['ours', 'ratio'].map((key) => median(rounds.map((round) => round[key])));
    console.log(`10,000 SIR runs with ${rows}: ${ours.toFixed(0)} ms, ${ratio.toFixed(2)} times C (target 1.5)`);
  }
  fs.rmSync(folder, { recursive: true });
}

/** The force of infection on group g, as a formula. */
const COUPLINGS = {
  'on a ring': (g, groups) => [groups.at(g - 1), g, (g + 1) % groups.length].map((h) => `I${h}/N${h}/3`).join(' + '),
  'all mixed': () => 'prevalence',
  'by a full matrix': (g, groups) =>
    groups.map((h) => `${(0.5 + ((7 * g + 3 * h) % 11) / 10) / groups.length}*I${h}/N${h}`).join(' + '),
};

/** SEIR in groups of 2,000, with births and deaths. */
function seirOf(count, forceOf) {
  const groups = [...Array(count).keys()];
  const each = (entries) => Object.fromEntries(groups.flatMap((g) => Object.entries(entries(g))));
  const total = (name) => groups.map((g) => name + g).join(' + ');
  const infected = (initial) => ({ initial, infected: true });
  return {
    time: { end: 100 },
    compartments: each((g) => ({ [`S${g}`]: 1990, [`E${g}`]: infected(0), [`I${g}`]: infected(10), [`R${g}`]: 0 })),
    definitions: {
      ...each((g) => ({ [`N${g}`]: `S${g} + E${g} + I${g} + R${g}` })),
      prevalence: `(${total('I')})/(${total('N')})`,
    },
    flows: groups.flatMap((g) => [
      { from: `S${g}`, to: `E${g}`, rate: `0.5*S${g}*(${forceOf(g, groups)})` },
      { from: `E${g}`, to: `I${g}`, rate: `0.3*E${g}` },
      { from: `I${g}`, to: `R${g}`, rate: `0.2*I${g}` },
      { to: `S${g}`, rate: 2 },
      { from: `R${g}`, rate: `0.002*R${g}` },
    ]),
  };
}

/** From the difference between a job of one run and a longer one, which leaves out reading the model. */
function nanosecondsPerReaction(groups, forceOf) {
  const model = loadModel(JSON.stringify(seirOf(groups, forceOf)));
  const job = (runs) => stochastic(model, { runs, every: 100, method: 'exact' });
  const { reactionsPerRun } = job(1);
  const more = Math.ceil(2e6 / reactionsPerRun);
  const extra = () => cpuMilliseconds(() => job(1 + more)) - cpuMilliseconds(() => job(1));
  return (1e6 * median(Array.from({ length: Math.ceil(ROUNDS / 2) }, extra))) / (more * reactionsPerRun);
}

function againstSize() {
  for (const [name, forceOf] of Object.entries(COUPLINGS)) {
    const [small, large] = [16, 160].map((groups) => nanosecondsPerReaction(groups, forceOf));
    const times = `${small.toFixed(0)} ns with 64 compartments, ${large.toFixed(0)} ns with 640`;
    console.log(
      `A reaction, groups ${name}: ${times}, or ${(large / small).toFixed(1)} times for 10 times the reactions`,
    );
  }
}

/** It comes first, since the peak is that of the whole process. */
function memory() {
  for (const runs of [2000, 20_000]) {
    stochastic(sir, { runs, method: 'exact' });
    console.log(`Peak memory after ${runs} runs: ${(process.resourceUsage().maxRSS / 1024).toFixed(0)} MB`);
  }
}

memory();
againstC();
againstSize();
