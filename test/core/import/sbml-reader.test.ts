import { describe, expect, it } from 'vitest';
import { importModel, loadModel, simulate } from '../../../core';

const symbolUrl = (name: string) => `definitionURL="http://www.sbml.org/sbml/symbols/${name}"`;
const TIME = `<csymbol ${symbolUrl('time')}>time</csymbol>`;

type Term = string | number;
/** A number, an id, or MathML as it is. */
const term = (x: Term) => (typeof x === 'number' ? `<cn>${x}</cn>` : x.startsWith('<') ? x : `<ci> ${x} </ci>`);
const applied = (head: string, args: Term[]) => `<apply>${head}${args.map(term).join('')}</apply>`;
const op = (name: string, ...args: Term[]) => applied(`<${name}/>`, args);
const call = (name: string, ...args: Term[]) => applied(term(name), args);
const special = (name: string, ...args: Term[]) => applied(`<csymbol ${symbolUrl(name)}/>`, args);
const math = (x: Term) => `<math xmlns="http://www.w3.org/1998/Math/MathML">${term(x)}</math>`;

const parameter = (id: string, value = 0) => `<parameter id="${id}" value="${value}"/>`;
const cell = (size: number) => `<compartment id="cell" size="${size}"/>`;
const species = (id: string, rest: string) => `<species id="${id}" compartment="cell" ${rest}/>`;
const rule = (id: string, x: Term) => `<assignmentRule variable="${id}">${math(x)}</assignmentRule>`;
const rate = (id: string, x: Term) => `<rateRule variable="${id}">${math(x)}</rateRule>`;
const initial = (id: string, x: Term) => `<initialAssignment symbol="${id}">${math(x)}</initialAssignment>`;
const lambda = (id: string, body: Term) =>
  `<functionDefinition id="${id}">${math(`<lambda><bvar><ci>x</ci></bvar>${term(body)}</lambda>`)}</functionDefinition>`;
const reference = (id: string, rest = 'stoichiometry="1"') => `<speciesReference species="${id}" ${rest}/>`;
const reaction = (id: string, from: string, to: string, law: Term, locals = '') =>
  `<reaction id="${id}"><listOfReactants>${from}</listOfReactants><listOfProducts>${to}</listOfProducts>
  <kineticLaw>${math(law)}<listOfLocalParameters>${locals}</listOfLocalParameters></kineticLaw></reaction>`;

function event(id: string, when: Term, set: Record<string, Term>, { own = '', trigger = '', inner = '' } = {}) {
  const assignments = Object.entries(set).map(
    ([key, x]) => `<eventAssignment variable="${key}">${math(x)}</eventAssignment>`,
  );
  return `<event id="${id}" ${own}><trigger ${trigger}>${math(when)}</trigger>${inner}
    <listOfEventAssignments>${assignments.join('')}</listOfEventAssignments></event>`;
}

/** Each key names a list. */
function sbml(lists: Record<string, string | string[]>, level = 3): string {
  const body = Object.entries(lists).map(
    ([key, entries]) => `<listOf${key}>${[entries].flat().join('\n')}</listOf${key}>`,
  );
  return `<sbml xmlns="http://www.sbml.org/sbml/level${level}/version2${level === 3 ? '/core' : ''}" level="${level}" version="2">
    <model id="made_up">${body.join('\n')}</model></sbml>`;
}

/** The value of each name at t = 2. */
function endOf(source: string): (name: string) => number | undefined {
  const { text, diagnostics } = importModel(source);
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  const { compartments, definitions, parameters } = simulate(loadModel(text), { set: { 'time.end': 2 } });
  const series = new Map([...Object.entries(compartments), ...Object.entries(definitions)]);
  return (name) => series.get(name)?.at(-1) ?? parameters[name];
}

const AT_ONE = op('geq', TIME, 1);
const priority = (x: Term) => ({ inner: `<priority>${math(x)}</priority>` });

describe('MathML', () => {
  const steps = Array.from({ length: 300 }, (_, k) => `<piece>${term(k)}${op('lt', 211.5, k)}</piece>`);
  it.each<[string, string, number]>([
    ['quotient', op('quotient', -7, 2), -3],
    ['rem', op('rem', -7, 2), -1],
    ['an odd root', op('root', `<degree>${term(3)}</degree>`, -8), -2],
    ['a base', op('log', `<logbase>${term(3)}</logbase>`, 81), 4],
    ['the default base', op('log', 1000), 3],
    ['a chain of relations', op('lt', 1, 3, 2), 0],
    ['xor', op('xor', '<true/>', '<true/>', 5), 1],
    ['implies', op('implies', '<false/>', '<false/>'), 1],
    ['empty operators', op('plus', op('times'), op('plus'), op('and'), op('or')), 2],
    ['arccoth', op('arccoth', 2), Math.log(3) / 2],
    ['e-notation', '<cn type="e-notation"> 1.5 <sep/> -2 </cn>', 0.015],
    ['a rational exponent', op('power', 8, '<cn type="rational">2<sep/>3</cn>'), 4],
    ['a negative base', op('power', -3, 2), 9],
    ['a difference of differences', op('minus', 1, op('minus', 2, 3)), 2],
    ['infinity', op('lt', 1e300, '<infinity/>'), 1],
    ['300 pieces', `<piecewise>${steps.join('')}</piecewise>`, 212],
  ])('reads %s', (_, formula, value) => {
    expect(endOf(sbml({ Parameters: parameter('y'), Rules: rule('y', formula) }))('y')).toBeCloseTo(value, 12);
  });

  it('renames reserved ids, and keeps the number pi beside an id of that name', () => {
    const source = sbml({
      Parameters: ['t', 't_', 'pi', 'exp', '__proto__', 'y'].map((id, k) => parameter(id, k + 2)),
      Rules: rule('y', op('plus', 't', 't_', 'pi', op('exp', 'exp'), '__proto__', '<pi/>', TIME)),
    });
    expect(importModel(source).renamed).toEqual({ t: 't__2' });
    expect(endOf(source)('y')).toBeCloseTo(2 + 3 + 4 + Math.exp(5) + 6 + Math.PI + 2, 10);
  });
});

describe('reactions', () => {
  const decay = (size: number, rest: Record<string, string> = {}) =>
    sbml({
      FunctionDefinitions: lambda('half', op('divide', 'x', 2)),
      Compartments: cell(size),
      Species: [species('A', 'initialAmount="6"'), species('B', 'initialAmount="0"')],
      Parameters: parameter('k', 100),
      Reactions: reaction(
        'J',
        reference('A'),
        reference('B'),
        op('times', 'cell', op('times', 'k', call('half', 'A'))),
        '<localParameter id="k" value="2"/>',
      ),
      ...rest,
    });

  it('writes a plain move, without the size of 1 and with the local parameter', () => {
    expect(importModel(decay(1)).text).toContain('{ "from": "A", "to": "B", "rate": "k_J*A/2" }');
  });

  it('gives concentrations', () => {
    expect(endOf(decay(3))('B')).toBeCloseTo(2 * (1 - Math.exp(-2)), 5);
  });

  it.each([
    ['a rate rule', { Rules: rate('cell', 1) }, 5],
    ['an event', { Events: event('grow', AT_ONE, { cell: 12 }) }, 12],
  ])('keeps the amounts when %s changes the size', (_, rest, size) => {
    expect(endOf(decay(3, rest))('A')).toBeCloseTo((6 * Math.exp(-2)) / size, 5);
  });

  it('dilutes a concentration that has a rate rule', () => {
    const source = sbml({
      Compartments: cell(1),
      Species: species('A', 'initialConcentration="0"'),
      Parameters: parameter('side', 1),
      Rules: [rate('A', 1), rule('cell', op('power', 'side', 2))],
      Events: event('grow', AT_ONE, { side: 2 }),
    });
    expect(endOf(source)('A')).toBeCloseTo(1 / 4 + 1, 6);
  });

  it('follows a varying stoichiometry, a conversion factor, a reaction’s id and rateOf', () => {
    const end = endOf(
      sbml({
        Compartments: cell(2),
        Species: [
          species('A', 'initialAmount="0" conversionFactor="c"'),
          species('B', 'initialAmount="8" boundaryCondition="true"'),
        ],
        Parameters: [parameter('c', 5), parameter('y')],
        Rules: [rule('n', TIME), rule('y', op('plus', 'J', special('rateOf', 'A')))],
        Reactions: reaction('J', reference('B'), reference('A', 'id="n"'), 3),
      }),
    );
    // A′ = 5·t·3/2
    expect(end('A')).toBeCloseTo(15, 5);
    expect(end('y')).toBeCloseTo(3 + 15, 8);
    expect(end('B')).toBe(4);
  });

  it('keeps the rate of a reaction that changes nothing', () => {
    expect(endOf(sbml({ Reactions: reaction('idle', '', '', op('times', 3, TIME)) }))('idle')).toBe(6);
  });

  it('reads Level 2, with prefixes and its default stoichiometry', () => {
    const lists = {
      Compartments: cell(1),
      Species: species('A', 'initialAmount="0"'),
      Reactions: reaction('J', '', reference('A', ''), 3),
    };
    const prefixed = sbml(lists, 2)
      .replace('xmlns=', 'xmlns:s=')
      .replace(/<(\/?)(?!\/|math|cn)/g, '<$1s:');
    expect(importModel(prefixed).diagnostics).toEqual([]);
    expect(endOf(prefixed)('A')).toBeCloseTo(6, 8);
  });
});

describe('the start', () => {
  it('holds an initial assignment while what it used moves on', () => {
    const end = endOf(
      sbml({
        Parameters: [parameter('x', 3), parameter('k', 4), parameter('y'), parameter('held')],
        InitialAssignments: initial('held', op('plus', 'y', 'k', TIME)),
        Rules: [rate('x', 1), rule('y', op('times', 2, 'x'))],
        Events: event('later', AT_ONE, { k: 50 }),
      }),
    );
    expect([end('held'), end('k')]).toEqual([10, 50]);
  });

  it.each([[[]], [[rate('x', 1)]]])('takes the past from an initial assignment', (rules) => {
    const source = sbml({
      Parameters: [parameter('x'), parameter('y')],
      InitialAssignments: initial('x', op('times', 10, TIME)),
      Rules: [...rules, rule('y', special('delay', 'x', 3))],
    });
    expect(endOf(source)('y')).toBeCloseTo(-10, 10);
  });

  it('takes the initial size of a growing compartment from a concentration in it', () => {
    const source = sbml({
      Compartments: cell(1),
      Species: species('A', 'initialConcentration="3"'),
      InitialAssignments: initial('cell', op('times', 2, 'A')),
      Rules: rate('cell', 1),
    });
    expect(endOf(source)('A')).toBeCloseTo(18 / 8, 8);
  });

  it('delays a parameter that an event sets', () => {
    const lists = { Parameters: [parameter('k', 1), parameter('y')], Rules: rate('y', special('delay', 'k', 0.5)) };
    expect(endOf(sbml({ ...lists, Events: event('e', AT_ONE, { k: 3 }) }))('y')).toBeCloseTo(1.5 + 0.5 * 3, 6);
  });
});

describe('events', () => {
  const withEvents = (...Events: string[]) => sbml({ Parameters: [parameter('a', 1), parameter('b', 2)], Events });

  it.each([
    ['initialValue="true"', 1],
    ['initialValue="false"', 7],
    ['', 1],
  ])('treats a trigger that holds at the start by [%s]', (trigger, a) => {
    expect(endOf(withEvents(event('e', op('geq', TIME, 0), { a: 7 }, { trigger })))('a')).toBe(a);
  });

  it.each([
    [true, 1],
    [false, 2],
  ])('follows useValuesFromTriggerTime = %s', (flag, b) => {
    const own = `useValuesFromTriggerTime="${flag}"`;
    const end = endOf(withEvents(event('e', AT_ONE, { a: 'b' }, { own }), event('f', AT_ONE, { b: 'a' }, { own })));
    expect([end('a'), end('b')]).toEqual([2, b]);
  });

  it.each([TIME, `<piecewise><piece><true/>${AT_ONE}</piece><otherwise><false/></otherwise></piecewise>`])(
    'takes any formula as a trigger',
    (when) => {
      expect(endOf(withEvents(event('e', when, { a: op('plus', 'a', 1) })))('a')).toBe(2);
    },
  );

  it('fires the higher priority first', () => {
    expect(
      endOf(withEvents(event('e', AT_ONE, { a: 5 }, priority(1)), event('f', AT_ONE, { a: 6 }, priority(2))))('a'),
    ).toBe(5);
  });

  it('says when an event that is not persistent may be cancelled', () => {
    const source = withEvents(
      event('e', AT_ONE, { a: 5 }),
      event('f', op('gt', TIME, 'a'), { b: 6 }, { trigger: 'persistent="false"' }),
    );
    expect(importModel(source).diagnostics).toMatchObject([{ code: 'ambiguous', severity: 'warning' }]);
  });
});

describe('what is not read', () => {
  const Parameters = [parameter('x'), parameter('y')];
  const some = (lists: Record<string, string | string[]>) => sbml({ Parameters, ...lists });
  const doubling = Array.from({ length: 40 }, (_, k) => lambda(`f${k + 1}`, call(`f${k}`, op('plus', 'x', 'x'))));
  const comp = 'xmlns:c="http://www.sbml.org/sbml/level3/version1/comp/version1" c:required="true" level=';
  const guarded = op('gt', TIME, 'x');

  it.each([
    ['not-expressible', 'algebraic', '<algebraicRule', some({ Rules: `<algebraicRule>${math('x')}</algebraicRule>` })],
    ['not-expressible', 'fast', '<reaction', some({ Reactions: '<reaction id="J" fast="true"/>' })],
    [
      'not-expressible',
      'has a delay',
      '<delay',
      some({ Events: event('e', AT_ONE, { x: 1 }, { inner: `<delay>${math(1)}</delay>` }) }),
    ],
    [
      'not-expressible',
      'priority',
      '<priority',
      some({ Events: ['e', 'f'].map((id, k) => event(id, AT_ONE, { x: k }, priority(1))) }),
    ],
    [
      'not-expressible',
      'persistent',
      '<trigger',
      some({ Events: ['e', 'f'].map((id) => event(id, guarded, { x: 9 }, { trigger: 'persistent="false"' })) }),
    ],
    ['not-expressible', 'length varies', '<assignmentRule', some({ Rules: rule('y', special('delay', 'x', TIME)) })],
    ['not-expressible', '"comp"', '<sbml', some({}).replace('level=', comp)],
    ['not-expressible', 'Level 1', '<sbml', sbml({}, 1)],
    ['unreadable', '"z"', '<ci> z', some({ Rules: rule('y', 'z') })],
    ['unreadable', 'itself', '<assignmentRule', some({ Rules: [rule('y', 'x'), rule('x', 'y')] })],
    ['unreadable', 'constructor', '<constructor', some({ Rules: rule('y', op('constructor', 1)) })],
    ['unreadable', '1,5', '<parameter', sbml({ Parameters: '<parameter id="x" value="1,5"/>' })],
    ['unreadable', 'DOCTYPE', '<!DOCTYPE', `<!DOCTYPE sbml [<!ENTITY a "b">]>${some({})}`],
    ['unreadable', 'well-formed', '</sbml>', '<sbml level="3"><!-- 🦟🦟 --><model></sbml>'],
    ['limit', 'nested', '<a>', `<sbml>${'<a>'.repeat(100_000)}`],
    [
      'limit',
      'nested',
      '<',
      some({ FunctionDefinitions: lambda('f', call('f', 'x')), Rules: rule('y', call('f', 1)) }),
    ],
    [
      'limit',
      'terms',
      '<assignmentRule',
      some({ FunctionDefinitions: [lambda('f0', 'x'), ...doubling], Rules: rule('y', call('f40', 'x')) }),
    ],
  ])('%s: %s', (code, words, place, source) => {
    const { text, diagnostics } = importModel(source, { from: 'sbml' });
    expect(text).toBe('');
    expect(diagnostics).toMatchObject([{ code, severity: 'error' }]);
    expect(diagnostics[0].message).toContain(words);
    expect(source.slice(diagnostics[0].range.start).slice(0, place.length)).toBe(place);
  });

  it.each(['<!DOCTYPE sbml>', '<!DOCTYPE sbml SYSTEM "sbml.dtd">'])('skips %s, and keeps the places', (doctype) => {
    const source = `<?xml version="1.0"?>${doctype}${sbml({ Parameters: '<parameter id="x"/>' })}`;
    const [{ code, range }] = importModel(source).diagnostics;
    expect([code, range.start]).toEqual(['no-value', source.indexOf('<parameter')]);
    expect(endOf(doctype + sbml({ Parameters: parameter('x', 7) }))('x')).toBe(7);
  });

  it('notes a missing value, a missing kinetic law and a constraint', () => {
    const { diagnostics } = importModel(
      sbml({
        Parameters: '<parameter id="x"/>',
        Reactions: '<reaction id="J"/>',
        Constraints: `<constraint>${math('<true/>')}</constraint>`,
      }),
    );
    expect(diagnostics.map(({ code }) => code).sort()).toEqual(['left-out', 'left-out', 'no-value']);
  });
});

it('keeps names, notes and the unit of time', () => {
  const { text } = importModel(
    sbml(
      {
        UnitDefinitions:
          '<unitDefinition id="time"><listOfUnits><unit kind="second" multiplier="86400"/></listOfUnits></unitDefinition>',
        Parameters: [
          '<parameter id="b" name="Contact rate" value="2"/>',
          '<parameter id="g" name="g" value="1"><notes><p>Rate of\n recovery. It is made up.</p></notes></parameter>',
        ],
      },
      2,
    ),
  );
  expect(text).toContain('"unit": "day"');
  expect(text).toContain('"b": { "value": 2, "description": "Contact rate" }');
  expect(text).toContain('"g": { "value": 1, "description": "Rate of recovery." }');
});
