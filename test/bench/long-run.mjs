// Times the long-run analyses of each example, also as multiples of one simulation. Needs `npm run build`.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { inRoot } from '../../scripts/lib/project.mjs';
import { warmMilliseconds } from './measure.mjs';

const episweep = createRequire(import.meta.url)(inRoot('dist/core.js'));
const ANALYSES = ['equilibria', 'bifurcation', 'phasePortrait', 'parameterSweep'];
const BUDGET = { warmUp: 200, measure: 200 };

const files = fs.readdirSync(inRoot('examples')).filter((name) => name.endsWith('.epi.json'));
const rows = files.map((file) => {
  const model = episweep.loadModel(fs.readFileSync(inRoot('examples', file), 'utf8'), {
    files: (path) => fs.readFileSync(inRoot('examples', path)),
  });
  const simulation = warmMilliseconds(() => episweep.simulate(model), BUDGET);
  const cells = ANALYSES.map((name) => {
    try {
      const time = warmMilliseconds(() => episweep[name](model), BUDGET);
      return [name, `${time.toFixed(1)} ms (${Math.round(time / simulation)}×)`];
    } catch (error) {
      if (error instanceof episweep.EpisweepError) return [name, 'does not apply'];
      throw error;
    }
  });
  return [file.replace('.epi.json', ''), Object.fromEntries(cells)];
});
console.table(Object.fromEntries(rows));
