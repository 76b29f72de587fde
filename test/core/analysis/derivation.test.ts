import fc from 'fast-check';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { writtenLength } from '../../../core/algebra/factorise';
import { printDerived } from '../../../core/algebra/write';
import { controlLaw, Hamiltonian } from '../../../core/analysis/derivation/hamiltonian';
import { findJump } from '../../../core/analysis/derivation/jumps';
import { hamiltonianOf, poseProblem } from '../../../core/analysis/derivation/problem';
import { Sampler } from '../../../core/analysis/derivation/sampler';
import { derivative } from '../../../core/expression/differentiate';
import { evaluate } from '../../../core/expression/evaluate';
import { printText } from '../../../core/expression/print-text';
import { loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';

function derive(file, options = {}) {
  const scenario = createScenario(loadModel(typeof file === 'string' ? file : JSON.stringify(file)), options);
  const problem = poseProblem(scenario);
  return { scenario, problem, hamiltonian: new Hamiltonian(problem, ['always', 'integral', 'final']) };
}

const short = (expr) => printDerived(expr).replace(/adjoint\((\w+)\)/g, 'λ$1');

const sir = (changes = {}) => ({
  time: { end: 10 },
  parameters: { beta: 0.5, gamma: 0.2, mu: 0.02, a: 0.3, c: 2 },
  compartments: { S: 0.9, I: 0.1, R: 0 },
  definitions: { N: 'S + I + R' },
  equations: { S: '-(1 - u)*beta*S*I - mu*S', I: '(1 - u)*beta*S*I - (gamma + mu)*I', R: 'gamma*I - mu*R' },
  controls: { u: { cost: 'c/2*u^2' } },
  objective: { running: 'I' },
  ...changes,
});

describe('adjoint equations', () => {
  it('are collected flow by flow', () => {
    const { hamiltonian } = derive(sir());
    expect(['S', 'I', 'R'].map((name) => short(hamiltonian.adjointEquation(name)))).toEqual([
      '(λS - λI)*beta*(1 - u)*I + mu*λS',
      '-1 + (λI - λR)*gamma + mu*λI + (λS - λI)*beta*(1 - u)*S',
      'mu*λR',
    ]);
  });

  it.each([
    ['standard incidence', 'beta*S*I/N', '(λS - λI)*beta*S/N*(1 - I/N)'],
    ['saturating incidence', 'beta*S*I/(1 + a*I)', '(λS - λI)*beta*S/(1 + a*I)^2'],
    ['a written divisor', 'S*I/14', '(λS - λI)*S/14'],
    ['a cap', 'min(beta*I, a)', '(λS - λI)*if(beta*I <= a, beta, 0)'],
  ])('read as on paper for %s', (_, rate, expected) => {
    const { hamiltonian } = derive(sir({ equations: { R: 0 }, flows: [{ from: 'S', to: 'I', rate }], objective: {} }));
    expect(short(hamiltonian.adjointEquation('I'))).toBe(expected);
  });

  it('match a gain that is written as a sum with its losses', () => {
    const equations = { S: '-beta*S*I', R: '-a*beta*R*I', I: 'mu*beta*I*(S + a*R)', A: '(1 - mu)*beta*I*(S + a*R)' };
    const { hamiltonian } = derive(sir({ compartments: { S: 1, R: 1, I: 1, A: 1 }, equations, objective: {} }));
    expect(short(hamiltonian.adjointEquation('S'))).toBe('(λS - mu*λI - (1 - mu)*λA)*beta*I');
  });

  it('hold the multipliers of constraints, and end at the slope of what is paid at the end', () => {
    const constraints = { cap: { always: 'I^2', max: 1 }, last: { final: '3*R', min: 0 } };
    const { hamiltonian } = derive(sir({ constraints, objective: { terminal: 'R^2' } }));
    expect(short(hamiltonian.adjointEquation('I'))).toContain('2*multiplier(1)*I');
    expect(short(hamiltonian.transversality('R'))).toBe('2*R + 3*multiplier(2)');
  });

  it('follow a feedback policy through its name', () => {
    const file = sir({
      controls: { u: {}, v: { cost: 'v^2' } },
      strategies: { s: { controls: ['v'], fixed: { u: 'a*R' } } },
    });
    expect(short(derive(file, { strategy: 's' }).hamiltonian.adjointEquation('R'))).toBe(
      '(λI - λS)*beta*a*S*I + mu*λR',
    );
  });

  it('stay short for forty definitions that each use the one before twice', () => {
    const steps = Array.from({ length: 40 }, (_, k) => [`d${k + 1}`, `sin(d${k})*d${k} + I`]);
    const definitions = { d0: 'u*S*I', ...Object.fromEntries(steps) };
    const { hamiltonian, problem, scenario } = derive(sir({ definitions, objective: { running: 'd40' } }));
    const equation = hamiltonian.adjointEquation('I');
    const point = new Sampler(scenario).point(scenario.valueOf, true);
    expect(writtenLength(equation)).toBeLessThan(60);
    expect(evaluate(equation, point)).toBeCloseTo(-evaluate(derivative(hamiltonianOf(problem), 'I'), point), 9);
    expect(controlLaw(hamiltonian, 'u').kind).toBe('implicit');
  });

  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 4, depthSize: 'medium' },
      fc.constantFrom('S', 'I', 'R', 'N', 'u', 'beta', 'a', '2', '0.3', '(1 - u)', '(a + beta)', 't'),
      fc
        .tuple(tie('formula'), fc.constantFrom('+', '-', '*', '*'), tie('formula'))
        .map((parts) => `(${parts.join(' ')})`),
      fc
        .tuple(
          fc.constantFrom(
            '#/(1 + @^2)',
            '-#*@',
            '#^2*@/3',
            'exp(-#^2)*@',
            'min(#, @ + 0.123)',
            'if(S > I, #, @)',
            '(1 + #^2)^a*@',
            'abs(# + 0.123)/N^2 - @',
          ),
          tie('formula'),
          tie('formula'),
        )
        .map(([form, first, second]) => `(${form.replace('#', `(${first})`).replace('@', `(${second})`)})`),
    ),
  }));

  it('equal the plain derivatives of H for random models', () => {
    const property = fc.property(formula, formula, formula, (first, second, third) => {
      const { hamiltonian, problem, scenario } = derive(
        sir({
          definitions: { N: 'S + I + R', f: first },
          equations: { S: `-f - ${second}`, I: `a*f + ${second} - ${third}`, R: `(1 - a)*f + ${third}*I` },
        }),
      );
      const point = new Sampler(scenario).point(scenario.valueOf, true);
      for (const name of ['S', 'I', 'R', 'u']) {
        const plain = evaluate(derivative(hamiltonianOf(problem), name), point);
        const collected = hamiltonian.writer.sum(hamiltonian.slope(name));
        expect(Math.abs(evaluate(collected, point) - plain)).toBeLessThan(1e-9 * (1 + Math.abs(plain)));
      }
      const law = controlLaw(hamiltonian, 'u');
      if (law.kind !== 'explicit') return;
      const root = evaluate(law.law, point);
      const slope = evaluate(derivative(hamiltonianOf(problem), 'u'), (name) => (name === 'u' ? root : point(name)));
      expect(Math.abs(slope)).toBeLessThan(1e-8 * (1 + Math.abs(root * evaluate(law.weight, point))));
    });
    fc.assert(property, { seed: 1, numRuns: 120 });
  });

  it.each(fs.readdirSync('examples').filter((name) => name.startsWith('tb-') && name.endsWith('.json')))(
    'of %s have no 1*x and no + -',
    (name) => {
      const { hamiltonian, problem } = derive(fs.readFileSync(`examples/${name}`, 'utf8'));
      for (const compartment of problem.model.compartments) {
        expect(short(hamiltonian.adjointEquation(compartment.name))).not.toMatch(
          /(?<![\w.])1\*|\*1(?![\d.])|[-+] -|\^1\b/,
        );
      }
    },
  );
});

describe('control laws', () => {
  const lawFor = (cost, changes = {}) =>
    controlLaw(derive(sir({ controls: { u: { cost } }, ...changes })).hamiltonian, 'u');

  it.each([
    ['c/2*u^2', 'explicit', '(λI - λS)*beta*S*I/c'],
    ['c*u^2 + a*u*S', 'explicit', '((λI - λS)*beta*I - a)*S/(2*c)'],
    ['c*u^3', 'root', 'sqrt(max(0, (λI - λS)*beta*S*I/(3*c)))'],
    ['u^c', 'root', 'max(0, (λI - λS)*beta*S*I/c)^(1/(c - 1))'],
  ])('solve for the cost %s', (cost, kind, expected) => {
    const law = lawFor(cost);
    expect([law.kind, short(law.law)]).toEqual([kind, expected]);
  });

  it('give the switching function for a linear cost', () => {
    const law = lawFor('c*u');
    expect([law.kind, short(law.slope)]).toEqual(['linear', 'c + (λS - λI)*beta*S*I']);
  });

  it.each(['exp(u)', 'abs(u - 0.5)', 'if(u > 0.5, 2*u, u)', 'u^2 + u^4'])(
    'claim no closed form for the cost %s',
    (cost) => {
      expect(lawFor(cost).kind).toBe('implicit');
    },
  );
});

describe('a switch on the state', () => {
  const jumpIn = (running) => {
    const { problem, scenario } = derive(sir({ objective: { running } }));
    const jump = findJump(problem, scenario);
    return jump && printText(jump);
  };

  it('is found where a cost jumps', () => {
    expect(['if(I > 0.05, 2*I, I)', 'floor(10*I)', 'u > 0.2'].map(jumpIn)).toEqual([
      'I > 0.05',
      'floor(10*I)',
      'u > 0.2',
    ]);
  });

  it.each(['if(I > 0.05, I - 0.05, 0)', 'if(N > 0, I/N, 0)', 'if(t > 5, I, 0)'])('is no jump in %s', (running) => {
    expect(jumpIn(running)).toBeUndefined();
  });
});
