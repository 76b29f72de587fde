import { describe, expect, test } from 'vitest';
import { evaluate } from '../../../core/expression/evaluate';
import { r0, simulate } from '../../../core/index';
import { quickFixes } from '../../../core/language/quick-fixes';
import { checkModel, loadModel } from '../../../core/model/load';
import { createScenario } from '../../../core/model/scenario';
import { read } from '../expression/expressions';
import { edited } from '../language/cursor';

const file = ({ parameters = {}, ...rest }) =>
  JSON.stringify({
    time: { end: 10 },
    parameters: { a: 5, b: 5, flag: 1, ...parameters },
    compartments: { x: 1, y: 1 },
    equations: { x: '-x', y: 'x' },
    ...rest,
  });
const withRate = (rate, rest = {}) => file({ equations: { x: rate, y: 'x' }, ...rest });
const faultsOf = (text) => checkModel(text).diagnostics.map(({ severity, code }) => `${severity} ${code}`);
const markedIn = (text) => checkModel(text).diagnostics.map(({ range }) => text.slice(range.start, range.end));
const fixesOf = (text) => quickFixes(text, checkModel(text).diagnostics[0]);

test.each([
  ...[
    '1/14/365',
    '1/7/52',
    '1/5/2000',
    '2000-10-5',
    '1000-10-10',
    '2019 - 10 - 5',
    '1/12/30',
    't > 1/7/52',
    '20200323',
  ],
  ...['max(0,1-x)', 'min(1,2*x)', 'max(0,x)', 'max(0,15)', 'if(t<5,1,0)', 'if(t<5,0,1)', 'max(0,1-x,y)', 'mod(t,7)'],
  ...['max(1,2,3)', 'min(x, 2, 500)', 'max(0.1,0.2, x)', 'min(1,2*x,3*y)', 'if(x>0,1, 0)'],
  ...[
    'floor(t) == 5',
    'mod(floor(t), 7) == 0',
    'flag == 1',
    'mod(t, 7) < 1',
    't >= 5 and t <= 6',
    't <= 0',
    'if(x, 1, 0)',
  ],
  ...[
    'if(x + y == 0, 0, x/(x + y))',
    'x != 0',
    'if(t == 0, 1, sin(t)/t)',
    'max(0, t - 5) == 0',
    '(t > 5) == 1',
    't*(t > 5) == 0',
  ],
  ...['y < -1', 'y<-1', 'if(x<-1, 1, 0)', 'if(x <- 1, 1, 0)', 'sin(t)<-0.5', 't<-a*b', '(x<-1)*y', 'not(flag) == 0'],
])('%s is sound', (rate) => expect(faultsOf(withRate(rate))).toEqual([]));

describe('a date', () => {
  test.each([
    '2020-03-23',
    '2020-3-5',
    '2020/03/23',
    '23/03/2020',
    '3/23/2020',
    '23-3-2020',
    '2020−12−25',
    '1665-06-18',
    '23/03/20',
    '2020-03',
    '2020 - 03 - 23',
  ])('%s is still a number', (date) => {
    const text = file({ parameters: { k: `2*(${date})` } });
    expect([faultsOf(text), markedIn(text)]).toEqual([['warning date-in-expression'], [date]]);
    const [, told] = /the number (\S+)\. /.exec(checkModel(text).diagnostics[0].message);
    expect(createScenario(loadModel(text)).valueOf('k') / Number(told)).toBeCloseTo(2, 6);
  });

  test.each(['t < 2000-10-15', '3/23/20 <= t', 'exp(t - 20200323)'])('shows beside t in %s', (rate) =>
    expect(faultsOf(withRate(rate))).toEqual(['warning date-in-expression']),
  );

  test.each(['23.03.2020', '23-Mar-2020', '23 March 2020', 'March 23, 2020', "'2020-03-23'", '2020-03-23T12:00'])(
    '%s is one error',
    (date) => expect(faultsOf(withRate(`if(t < ${date}, 1, 0)`))).toEqual(['error date-in-expression']),
  );

  test('shows in a parameter that is compared with t', () =>
    expect(markedIn(withRate('k*(t > T)', { parameters: { T: '15/11/20', k: '2/7/20' } }))).toEqual(['15/11/20']));

  test('explains an empty span', () =>
    expect(faultsOf(file({ time: { start: '2020/03/01', end: '2020/06/30' } }))).toContain(
      'warning date-in-expression',
    ));
});

test.each([
  ['max(0,15, x)', 'warning', '0,15', ['0.15']],
  ['min(x, 2,500)', 'warning', '2,500', ['2500', '2.500']],
  ['min(x,2,500)', 'warning', '2,500', ['2500', '2.500']],
  ['min(x, 1,000,000)', 'warning', '1,000,000', ['1000000']],
  ['min(0,5*x, y)', 'warning', '0,5', ['0.5']],
  ['max(0,5*x,y)', 'warning', '0,5', ['0.5']],
  ['min(x*0,5,y)', 'warning', '0,5', ['0.5']],
  ['max(0,05*x)', 'warning', '0,05', ['0.05']],
  ['if(t<5, 0,5, 1)', 'error', '0,5', ['0.5']],
  ['exp(-0,5*t)', 'error', '0,5', ['0.5']],
  ['1,000,000*x', 'error', '1,000,000', ['1000000']],
])('a comma splits a number in %s', (rate, severity, marked, readings) => {
  const text = withRate(rate);
  expect([faultsOf(text), markedIn(text)]).toEqual([[`${severity} decimal-comma`], [marked]]);
  expect(fixesOf(text).map(({ edits }) => edits[0].text)).toEqual(readings);
});

test.each([
  ['log(t+1,10)', 'log(x)/log(base)'],
  ['1 if t > 5 else 0', 'write if(condition, a, b)'],
  ['a*time', 'write t.'],
])('%s, as other languages have it, gets an error that says what to write', (rate, remedy) => {
  expect(checkModel(withRate(rate)).diagnostics[0].message).toContain(remedy);
});

describe('a switch that cannot act', () => {
  test.each([
    ...[
      't == 5',
      'if(t != 5, 0, 1)',
      'mod(t, 7) == 0',
      'mod(t, 7) <= 0',
      'not mod(t, 7)',
      't == floor(t)',
      'cos(t) >= 1',
    ],
    ...['t >= 5 and t <= 5', 'a <= t <= b', '(t >= a)*x*(t <= 5)', 'if(t >= 5, if(t <= 5, 1, 0), 0)'],
    ...['y == 100', 'y - 100 == 0', 'x == y', 'if(t == 5, 1, x/y)', 'week == a', 'pulse', 'k*x'],
  ])('%s', (rate) => {
    const rest = { parameters: { k: 'if(t == a, 1, 0)' }, definitions: { week: 't/7', pulse: '100*(t == 5)' } };
    expect(faultsOf(withRate(rate, rest))).toEqual(['warning instant-condition']);
  });

  test('a control and a constant compartment can stay at a level', () =>
    expect(faultsOf(file({ controls: { u: {} }, equations: { x: '(u == 1) + (y == 1)', y: 0 } }))).toEqual([]));

  test.each([
    { compartments: { x: 'if(t >= 5, 1, 0)', y: 1 } },
    { compartments: { x: 'seed', y: 1 }, definitions: { seed: '10*(t > 5)' } },
    { objective: { terminal: 'if(t < 5, x, 0)' } },
  ])('is read once in %j', (rest) => expect(faultsOf(file(rest))).toEqual(['warning switch-read-once']));

  test('an initial value may use t, and a rate that switches', () => {
    const rest = { parameters: { k: 'if(t < 5, 1, 2)' }, compartments: { x: '1/k', y: 'exp(t)' } };
    expect(faultsOf(withRate('-k*x', rest))).toEqual([]);
  });
});

describe('a left side', () => {
  test.each([
    ...['dx <- ', 'dxdt<-', 'dx/dt <- ', 'dy[1] <- ', 'deriv(x) <- ', 'x <<- ', 'dx ← ', 'dx := ', "x'[t] == "].map(
      (left) => [left, 'error left-side'],
    ),
    ...['dx = ', 'dx/dt = ', "x' = ", "x'(t) = ", 'dx(t)/dt=', 'd/dt(x) = ', 'dydt(1) = ', 'x = '].map((left) => [
      left,
      'error invalid-character',
    ]),
    ...['x <- ', 'x<-', 'a <- ', 'a<-'].map((left) => [left, 'warning left-side']),
  ])('%s is removed', (left, fault) => {
    const text = withRate(`${left}-a*x`);
    expect(faultsOf(text)).toEqual([fault]);
    expect(edited(text, fixesOf(text)[0].edits)).toBe(withRate('-a*x'));
  });

  test('in a definition is no cycle', () =>
    expect(faultsOf(file({ definitions: { N: 'N <- x + y' } }))).toEqual(['error left-side']));
  test('on the right', () => expect(faultsOf(withRate('-a*x -> dx'))).toEqual(['error left-side']));
});

describe('a fix keeps the mathematics', () => {
  const parameters = { beta1: 1, beta: 1, gamma: 1, mu_h: 1, lambda: 1, costV: 1, contact: 1, Tmin: 1 };
  const model = (rate) => withRate(rate, { parameters, definitions: { f: 'x^2' } });

  test.each([
    ...[
      ['pmin(x, 1)', 'min'],
      ['np.minimum(x, 1)', 'min'],
      ['ifelse(x > 1, 1, 0)', 'if'],
      ['arcsinh(x)', 'asinh'],
      ['math.exp(x)', 'exp'],
    ],
    ...[
      ['SQRT(x)', 'sqrt'],
      ['ceiling(x)', 'ceil'],
      ['epx(x)', 'exp'],
      ['np.pi', 'pi'],
      ['gama', 'gamma'],
      ['lamda', 'lambda'],
    ],
    ...[
      ['beta_1', 'beta1'],
      ['muh', 'mu_h'],
      ['Beta', 'beta'],
      ['contcat', 'contact'],
    ],
  ])('%s becomes %s', (rate, text) =>
    expect(fixesOf(model(rate))[0]).toMatchObject({ edits: [{ text }], isPreferred: true }),
  );

  test.each([
    ...[
      'expm1(x)',
      'log1p(x)',
      'cot(x)',
      'sinc(x)',
      'erfc(x)',
      'LOG(x)',
      'fmod(x, 2)',
      'log3(x)',
      'cost(x)',
      'np.heaviside(x, 1)',
    ],
    ...['beta2', 'dx', 'mu_v', 'zeta', 'Lambda', 'costT', 'contacts', 'Tmax', 'X'],
    ...[
      '1 000',
      '1_000',
      'x 2',
      'x/a b',
      'x/a(1 + y)',
      'x(0)',
      'gamma(1 + 1/a)',
      't mod 7',
      'f(x)',
      'f(t - 1 - a)',
      'a = 1',
    ],
  ])('none is certain for %s', (rate) => {
    const text = model(rate);
    expect(checkModel(text).diagnostics[0].fix).toBeUndefined();
    expect(fixesOf(text).filter(({ isPreferred }) => isPreferred)).toEqual([]);
  });

  test('a neighbour is offered last', () => expect(fixesOf(model('beta2')).at(-1).title).toBe('Change beta2 to beta1'));

  test.each([
    ['expm1', Math.expm1(0.3)],
    ['log1p', Math.log1p(0.3)],
    ['cbrt', Math.cbrt(0.3)],
    ['cot', Math.cos(0.3) / Math.sin(0.3)],
    ['gammaln', Math.log(2.991568987687591)],
  ])('the way to write %s gives its value', (name, value) => {
    const [, recipe] = /Write (.*)\.$/.exec(checkModel(model(`${name}(x)`)).diagnostics[0].message);
    expect(evaluate(read(recipe), () => 0.3)).toBeCloseTo(value, 12);
  });
});

describe('a stated unit', () => {
  const stated = (unit, value = 0.05) => ({ value, unit });
  const inYears = (rate, parameters, rest = {}) =>
    withRate(rate, { time: { end: 10, unit: 'years' }, parameters, ...rest });
  const daily = { k: stated('1/day'), D: stated('days', 20), r: stated('1/year'), year: 365, w: stated('per week') };

  test.each([
    '1/day',
    'per day',
    'day^-1',
    'day^(-1)',
    'd⁻¹',
    'd-1',
    'day -1',
    'people a day',
    '/d',
    'days**-1',
    'day^{-1}',
    'Daily',
    'people/day',
    '1/(person·day)',
    '(cell day)^-1',
    'per person-day',
    'mL/virion/day',
    '1/day (about 20 a year)',
    'person(s) per day',
  ])('%s is a rate per day', (unit) => {
    const [{ code, message }] = checkModel(inYears('-k*x', { k: stated(unit) })).diagnostics;
    expect([code, message]).toEqual(['unconverted-unit', expect.stringContaining('Multiply it by 365.25')]);
  });

  test.each(['1/yr', 'per annum', 'y⁻¹', 'people', 'hours/day', 'per S', 'dimensionless', ''])(
    '%s needs no conversion',
    (unit) => expect(faultsOf(inYears('-k*x', { k: stated(unit) }))).toEqual([]),
  );

  test.each([
    ...[
      ['-k*365*x'],
      ['-k*x*year'],
      ['-x/(D/365.25)'],
      ['365*(k*y - x/D)'],
      ['52*w*x'],
      ['(k + w/7)*30*12'],
      ['k*D*r'],
      ['365*D^-1'],
    ],
    ...[
      ['t > D/365'],
      ['365*t > D'],
      ['exp(-k*(365*t - D))'],
      ['cos(2*pi*t*365/D)'],
      ['-365*log(1 - k)'],
      ['1 - (1 - k)^365'],
    ],
    ...[
      ['-k*x', 'k'],
      ['-x/D', 'D'],
      ['k/365', 'k'],
      ['7*k', 'k'],
      ['t > D', 'D'],
      ['365*k*x - w*y', 'w'],
      ['r*x - k*y', 'k'],
    ],
    ...[
      ['365*k*x - k*y', 'k'],
      ['365*exp(-k*t)', 'k'],
      ['k + w', 'k', 'w'],
    ],
  ])('in %s', (rate, ...unconverted) => expect(markedIn(inYears(rate, daily))).toEqual(unconverted));

  test('may be converted in a parameter, a definition or its own value, or only plotted', () => {
    const parameters = { ...daily, g: 'k*year', h: stated('1/day', '0.05*365') };
    expect(faultsOf(inYears('g + h + exit', parameters, { definitions: { exit: '365/D', shown: 'w*x' } }))).toEqual([]);
  });

  test('is compared with the others where time has none', () => {
    const parameters = { ...daily, life: stated('years', 70) };
    expect(markedIn(withRate('k*x - x/D - x/(life*365)', { parameters }))).toEqual([]);
    expect(markedIn(withRate('k*x - x/D - x/life', { parameters }))).toEqual(['life']);
  });

  test('qualifies results, and its fix gives the right R0', () => {
    const text = file({
      time: { end: 1, unit: 'year' },
      parameters: { beta: stated('1/year', 30), gamma: { value: '1/20', max: 0.1, unit: 'd⁻¹' } },
      compartments: { S: 1, I: { initial: 1e-9, infected: true } },
      equations: { S: 'gamma*I - beta*S*I', I: 'beta*S*I - gamma*I' },
    });
    for (const run of [r0, simulate])
      expect(run(loadModel(text)).warnings).toMatchObject([{ code: 'unconverted-unit' }]);
    const mended = loadModel(edited(text, fixesOf(text)[0].edits));
    expect(createScenario(mended).warnings).toEqual([]);
    expect(r0(mended).r0).toBeCloseTo((30 * 20) / 365.25, 6);
  });

  test('has no fix where one use is right', () => expect(fixesOf(inYears('365*k*x - k*y', daily))).toEqual([]));
});

test.each([
  ['0.1–0.2', ['warning range-as-difference']],
  ['5-7', ['warning range-as-difference']],
  ['1-0.3', []],
  ['0.33 - 0.66', []],
])('a value of %s', (value, faults) => {
  expect(faultsOf(file({ parameters: { a: value } }))).toEqual(faults);
});
