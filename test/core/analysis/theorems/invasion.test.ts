import fs from 'node:fs';
import katex from 'katex';
import { describe, expect, it } from 'vitest';
import { equilibriaOfScenario } from '../../../../core/analysis/equilibria/equilibria';
import { invasionsResult } from '../../../../core/analysis/theorems/invasion';
import { loadModel } from '../../../../core/index';
import { createScenario } from '../../../../core/model/scenario';
import { invasionBlocks } from '../../../../core/report/theorems/invasion';

const infected = { initial: 0.01, infected: true };

function study(file, set = {}) {
  const scenario = createScenario(loadModel(typeof file === 'string' ? file : JSON.stringify(file)), { set });
  const { equilibria } = equilibriaOfScenario(scenario);
  const { boundaries, contest } = invasionsResult(scenario, equilibria);
  const blocks = invasionBlocks(scenario, equilibria, 62);
  for (const block of blocks) if (block.kind === 'equation') katex.renderToString(block.latex, { displayMode: true });
  const at = (resident) => boundaries.find(({ residents }) => residents.includes(resident));
  const text = blocks.map((block) => ('text' in block ? block.text : '')).join('\n');
  return { boundaries, contest, at, text, of: (resident) => at(resident).invaders[0] };
}

/** R1 = 4 and R2 = 2. Alone, a strain has S = 1/R and I = mu*(R - 1)/b. Strain 2 takes over hosts of strain 1 at s*b2. */
const SUPERINFECTION = {
  time: { end: 10 },
  parameters: { mu: 0.1, b1: 2, b2: 1, g1: 0.4, g2: 0.4, s: 0 },
  compartments: { S: 0.98, I1: infected, I2: infected },
  equations: {
    S: 'mu - b1*S*I1 - b2*S*I2 - mu*S',
    I1: 'b1*S*I1 - (g1 + mu)*I1 - s*b2*I1*I2',
    I2: 'b2*S*I2 - (g2 + mu)*I2 + s*b2*I1*I2',
  },
};

describe('invasion numbers', () => {
  it('are the ratios of the two R0 under competitive exclusion', () => {
    const { of, contest, text } = study(SUPERINFECTION);
    expect(of('I1').number).toBeCloseTo(0.5, 10);
    expect(of('I1').growthRate).toBeCloseTo(-0.25, 10);
    expect(of('I2').number).toBeCloseTo(2, 10);
    expect(contest).toBe('one-way-invasion');
    expect(text).toContain('points to competitive exclusion');
  });

  it.each([
    [2, 'mutual-invasibility'],
    [10, 'one-way-invasion'],
  ])('count superinfection at s = %s as new infection', (s, outcome) => {
    const { of, contest } = study(SUPERINFECTION, { s });
    expect(of('I1').number).toBeCloseTo((0.25 + s * 0.15) / 0.5, 10);
    expect(of('I2').number).toBeCloseTo(1 / (0.5 + s * 0.1), 10);
    expect([of('I1').formula, of('I2').formula]).toEqual(['b2*(s*I1 + S)/(g2 + mu)', 'b1*S/(b2*s*I2 + g1 + mu)']);
    expect(contest).toBe(outcome);
  });

  it('find bistability', () => {
    const equations = { ...SUPERINFECTION.equations, I2: 'b2*S*I2 - (g2 + mu)*I2 - s*I1*I2' };
    const { of, contest, text } = study({ ...SUPERINFECTION, equations }, { s: 10 });
    expect(of('I1').number).toBeCloseTo(0.25 / (0.5 + 1.5), 10);
    expect(of('I2').number).toBeCloseTo(1 / (0.5 + 1), 10);
    expect(contest).toBe('bistability');
    expect(text).toContain('depends on the start');
  });

  it('follow partial cross-immunity', () => {
    const { of, contest } = study({
      time: { end: 10 },
      parameters: { mu: 0.1, b1: 2, b2: 1, g: 0.4, s: 0.8 },
      compartments: { S: 0.98, I1: infected, I2: infected, R1: 0, R2: 0, J1: infected, J2: infected, R: 0 },
      definitions: { f1: 'b1*(I1 + J1)', f2: 'b2*(I2 + J2)' },
      equations: {
        S: 'mu - (f1 + f2 + mu)*S',
        I1: 'f1*S - (g + mu)*I1',
        I2: 'f2*S - (g + mu)*I2',
        R1: 'g*I1 - s*f2*R1 - mu*R1',
        R2: 'g*I2 - s*f1*R2 - mu*R2',
        J1: 's*f1*R2 - (g + mu)*J1',
        J2: 's*f2*R1 - (g + mu)*J2',
        R: 'g*(J1 + J2) - mu*R',
      },
    });
    expect(of('I1')).toMatchObject({ compartments: ['I2', 'J2'], formula: 'b2*(S + s*R1)/(g + mu)' });
    expect(of('I1').number).toBeCloseTo(2 * (0.25 + 0.8 * 0.6), 10);
    expect(contest).toBe('mutual-invasibility');
  });

  it('are the own R0 of infections that share hosts without interacting', () => {
    const { of } = study({
      time: { end: 10 },
      parameters: { b1: 2, b2: 0.9, g1: 0.5, g2: 0.3 },
      compartments: { S: 0.97, I1: infected, I2: infected, C: infected },
      flows: [
        ['S', 'I1', 'b1*S*(I1 + C)'],
        ['S', 'I2', 'b2*S*(I2 + C)'],
        ['I1', 'C', 'b2*I1*(I2 + C)'],
        ['I2', 'C', 'b1*I2*(I1 + C)'],
        ['I1', 'S', 'g1*I1'],
        ['I2', 'S', 'g2*I2'],
        ['C', 'I2', 'g1*C'],
        ['C', 'I1', 'g2*C'],
      ].map(([from, to, rate]) => ({ from, to, rate })),
    });
    expect(of('I1').compartments).toEqual(['I2', 'C']);
    expect(of('I1').number).toBeCloseTo(3, 10);
    expect(of('I2').number).toBeCloseTo(4, 10);
  });

  it('keep the name of the total', () => {
    const equations = Object.entries(SUPERINFECTION.equations).map(([name, rate]) => [
      name,
      rate.replace(/\*S\*/g, '*S/N*'),
    ]);
    const { of } = study({
      ...SUPERINFECTION,
      definitions: { N: 'S + I1 + I2' },
      equations: Object.fromEntries(equations),
    });
    expect(of('I1').number).toBeCloseTo(0.5, 10);
    expect(of('I1').formula).toContain('S/N');
  });

  it('are 1 for equal strains, and decide nothing', () => {
    const { contest, text } = study(SUPERINFECTION, { b2: 2 });
    expect(contest).toBeNull();
    expect(text).not.toMatch(/asymptotically stable|unstable/);
  });

  it("are withheld where the file's own split has no threshold", () => {
    const file = { ...SUPERINFECTION, newInfections: { I1: 'b1*S*I1', I2: 'b2*S*I2' } };
    const { of, text } = study(file, { s: 10 });
    expect(of('I1').number).toBeNull();
    expect(of('I1').growthRate).toBeCloseTo(1.25, 10);
    expect(text).toContain('no threshold at 1');
  });

  it('say when the resident state is itself unstable', () => {
    const equations = {
      ...SUPERINFECTION.equations,
      S: 'mu - b1*S*I1^2 - b2*S*I2 - mu*S',
      I1: 'b1*S*I1^2 - (g1 + mu)*I1',
    };
    const { boundaries, contest, text } = study({ ...SUPERINFECTION, equations }, { b1: 40, g1: 0.1 });
    expect(boundaries.filter(({ residents }) => residents[0] === 'I1').map((each) => each.residentStability)).toEqual([
      'unstable',
      'stable',
    ]);
    expect(contest).toBeNull();
    expect(text).toContain('unstable even while the invaders are absent');
  });

  it('cover the two strains of TB', () => {
    const text = fs.readFileSync('examples/tb-two-strain.epi.json', 'utf8');
    expect(study(text)).toMatchObject({ boundaries: [], text: '' });

    // Ordinary TB breeds the resistant strain, so only the latter is ever alone.
    const [mu, b] = [0.0143, 0.029];
    const { boundaries, of } = study(text, { beta_star: b });
    const S = (mu * (mu + 1)) / b;
    const force = mu / S - mu;
    const [kL, kI, kT] = [mu + 0.5 + force, mu + 1, mu + 0.005 + force];
    expect(boundaries).toHaveLength(1);
    expect(of('I2').compartments).toEqual(['L1', 'I1', 'T']);
    expect(of('I2').number).toBeCloseTo((13 * S * 0.5) / (kL * (kI - (0.005 * 0.5) / kT) - 0.5 * 0.4), 8);
  });
});
