import { describe, expect, it } from 'vitest';
import { Draft, type Json } from '../../../core/import/draft';
import { proposeInfected } from '../../../core/import/infected';
import { writeDraft } from '../../../core/import/write-draft';
import { loadModel, r0 } from '../../../core/index';

/** From "S: -b*S*I; I: b*S*I". Every other name is a parameter, with the value 1 of an import that found none. */
function draftOf(system: string): Draft {
  const equations = Object.fromEntries(system.split(';').map((each) => each.split(':').map((part) => part.trim())));
  const draft = new Draft();
  draft.set(['time', 'end'], 10);
  draft.set(['equations'], equations as Json);
  for (const name of Object.keys(equations)) draft.set(['compartments', name], 1);
  for (const name of system.match(/[a-z]\w*\b(?!\()/gi) ?? [])
    if (!Object.hasOwn(equations, name)) draft.set(['parameters', name], 1);
  return draft;
}

function marked(draft: Draft) {
  proposeInfected(draft, loadModel(writeDraft(draft)));
  return loadModel(writeDraft(draft));
}

/** A reservoir has a star. */
const proposed = (system: string) =>
  marked(draftOf(system))
    .compartments.flatMap(({ name, infected, reservoir }) => (infected ? name + (reservoir ? '*' : '') : []))
    .join(' ');

describe('the infected that an import proposes', () => {
  it.each([
    [
      'latency, waning and a counter',
      'x: L - b*x*z + w*r - m*x; y: b*x*z - k*y; z: k*y - g*z; r: g*z - w*r; c: k*y',
      'y z',
    ],
    ['relapse', 'x: L - b*x*y - m*x; y: b*x*y - g*y + w*r; r: g*y - w*r', 'y r'],
    ['reinfection', 'x: L - b*x*y - m*x; y: b*x*y + q*b*r*y - g*y; r: g*y - q*b*r*y - m*r', 'y'],
    [
      'relapse and reinfection',
      'x: L - b*x*z; y: b*x*z + q*r*z + w*r - k*y; z: k*y - g*z; r: g*z - q*r*z - w*r',
      'y z r',
    ],
    ['exogenous reinfection', 'x: L - b*x*z; y: b*x*z - p*b*y*z - k*y; z: p*b*y*z + k*y - g*z', 'y z'],
    ['controls', 'x: -(1 - u)*(1 - v)*b*x*y/(x + y + r); y: (1 - u)*(1 - v)*b*x*y/(x + y + r) - g*y; r: g*y', 'y'],
    ['fast and slow progression', 'x: -b*x*z; y: (1 - p)*b*x*z - k*y; z: p*b*x*z + k*y - g*z', 'y z'],
    ['vectors', 'a: L - p*a*d - m*a; b: p*a*d - g*b; c: M - q*c*b - n*c; d: q*c*b - n*d', 'b d'],
    [
      'two strains in turn',
      'x: -b*x*(y + v) - c*x*z; y: b*x*(y + v) - g*y; z: c*x*z - g*z; r: g*z - b*r*(y + v); v: b*r*(y + v) - g*v',
      'y z v',
    ],
    ['traced contacts who were not infected', 'x: -b*x*y - c*x*y + w*Q; Q: c*x*y + a*x - w*Q; y: b*x*y - g*y', 'y'],
    ['water', 'x: L - b*x*w/(K + w) - m*x; y: b*x*w/(K + w) - (g + m)*y; r: g*y - m*r; w: s*y - d*w', 'y w*'],
    ['a chance of escape', 'x: -x*(1 - exp(-q*y)); y: x*(1 - exp(-q*y)) - g*y', 'y'],
    ['a delay', 'S: L - b*S*I - m*S; I: b*exp(-m*tau)*delay(S*I, tau) - g*I', 'I'],
    ['fractions without susceptibles', 'x: a*y*(1 - x) - r*x; y: b*x*(1 - y) - m*y', 'x y'],
    ['a reduced SIRS model', 'y: b*(1 - y - r)*y - g*y; r: g*y - w*r', 'y'],
    ['infection from outside', 'S: L - b*S*(I + e) + w*R; I: b*S*(I + e) - g*I; R: g*I - w*R', 'I'],
    ['a virus that is absorbed', 'T: L - b*T*V - d*T; I: b*T*V - a*I; V: p*I - c*V - b*T*V', 'I V*'],
    ['a virus that is absorbed, without names', 'x: L - b*x*v - d*x; y: b*x*v - a*y; v: n*a*y - c*v - b*x*v', 'y v*'],
    ['cells that die in eclipse', 'x: L - b*x*v - d*x; y: b*exp(-m*h)*delay(x*v, h) - a*y; v: k*y - u*v', 'y v*'],
    ['caution', 'x: -(1 - p)*b*x*y; y: (1 - p)*b*x*y - g*y; p: k*y*(1 - p) - w*p', 'y'],
    ['a contact rate that has an equation', 'x: -b*x*y; y: b*x*y - g*y; r: g*y; b: a*(n - b) + c*b*r', 'y'],
    ['infected immigrants', 'S: (1 - p)*L - b*S*I - m*S; E: p*L + b*S*I - k*E; I: k*E - g*I', 'E I'],
    ['a hospital', 'S: -b*S*I; I: b*S*I - h*I; H: h*I - g*H; R: g*H', 'I H'],
    ['spillover', 'S_a: -b*S_a*I_a; I_a: b*S_a*I_a - g*I_a; S_h: -c*S_h*I_a; I_h: c*S_h*I_a - d*I_h', 'I_a I_h'],
    ['predators of the sick', 'x: r*x - b*x*y; y: b*x*y - a*y*z; z: e*a*y*z - d*z', 'y'],
    ['immune cells', 'x: L - b*x*y; y: b*x*y - a*y - p*y*z; z: c*y*z - d*z', 'y'],
  ])('with %s', (_, system, expected) => expect(proposed(system)).toBe(expected));

  it.each([
    ['predators', 'x: a*x - b*x*y; y: c*x*y - d*y'],
    ['predators, in numbers', 'x: 1.1*x - 0.4*x*y; y: 0.1*x*y - 0.4*y'],
    ['a harvest', 'x: r*x*(1 - x/K) - h*x'],
    ['competition', 'x: r*x*(1 - x - y); y: s*y*(1 - x - y)'],
    ['an enzyme', 'S: -a*S*E + d*C; E: -a*S*E + (d + k)*C; C: a*S*E - (d + k)*C; P: k*C'],
    ['an inhibitor', 'E: -a*E*I + d*C; I: -a*E*I + d*C; C: a*E*I - d*C'],
    ['a cascade', 'a: -k*a + p*b; b: k*a - p*b; c: -q*c*b + p*d; d: q*c*b - p*d'],
    ['larvae', 'x: f*y*(1 - x/K) - g*x; y: g*x - m*y'],
    ['young predators', 'x: a*x - b*x*z; y: c*x*z - (k + m)*y; z: k*y - d*z'],
    ['a tumour', 'T: a*T*(1 - T) - c*T*I; I: s + r*I*T/(h + T) - k*I*T - d*I'],
    ['insulin', 'G: p - a*G*I; I: s*G - c*I'],
  ])('are none for %s', (_, system) => expect(proposed(system)).toBe(''));

  it('give the R0 of the closed form, and are shown as a guess', () => {
    const draft = draftOf('S: m - b*S*I - m*S; E: b*S*I - (k + m)*E; I: k*E - (g + m)*I');
    expect(r0(marked(draft), { set: { b: 3, k: 2, g: 4 } }).r0).toBeCloseTo((3 * 2) / (3 * 5), 9);
    expect(writeDraft(draft)).toMatch(/\/\/ .*guess/);
    expect(draft.findings.map(({ problem }) => problem)).toMatchObject([
      { severity: 'info', code: 'infected-proposed', message: expect.stringContaining('"E" and "I"') as string },
    ]);
  });

  it('are whole arrays', () => {
    const draft = new Draft();
    draft.set([], {
      time: { end: 1 },
      indices: { i: 3, j: 'i' },
      compartments: { 'x[i]': 9, 'y[i]': 0, 'y[1]': 1 },
      equations: { 'x[i]': '-x[i]*sum(j, y[j])', 'y[i]': 'x[i]*sum(j, y[j]) - y[i]' },
    });
    expect(marked(draft).compartments.map(({ infected }) => Number(infected))).toEqual([0, 0, 0, 1, 1, 1]);
  });

  it('are not sought in rates that would take long to multiply out', () => {
    const draft = draftOf('S: -S*I/(1 + S + I + k*S*I)^9; I: S*I/(1 + S + I + k*S*I)^9 - I');
    expect(marked(draft).compartments.some(({ infected }) => infected)).toBe(false);
    expect(draft.findings[0].problem.message).toContain('too long');
  });

  it('leave the marks of a source alone', () => {
    const draft = draftOf('S: -b*S*I; E: b*S*I - k*E; I: k*E - g*I');
    draft.set(['compartments', 'I'], { initial: 1, infected: true });
    expect(marked(draft).compartments.map(({ infected }) => infected)).toEqual([false, false, true]);
    expect(draft.findings).toEqual([]);
  });
});
