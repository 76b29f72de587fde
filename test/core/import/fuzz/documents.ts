/** Sources for the reader of SBML. */
import type { Dice } from './dice';

const math = (content: string) => `<math xmlns="http://www.w3.org/1998/Math/MathML">${content}</math>`;
const ci = (name: string) => `<ci>${name}</ci>`;
const apply = (operator: string, ...operands: string[]) => `<apply>${operator}${operands.join('')}</apply>`;
const csymbol = (name: string) => `<csymbol definitionURL="http://www.sbml.org/sbml/symbols/${name}">${name}</csymbol>`;
const lambda = (id: string, body: string) =>
  `<functionDefinition id="${id}">${math(`<lambda><bvar>${ci('x')}</bvar>${body}</lambda>`)}</functionDefinition>`;

function documentOf(lists: Record<string, string[]>, level = 3): string {
  const content = Object.entries(lists).map(([name, items]) => `<listOf${name}>${items.join('\n')}</listOf${name}>`);
  const namespace = `http://www.sbml.org/sbml/level${level}/version2${level === 3 ? '/core' : ''}`;
  return `<?xml version="1.0"?>\n<sbml xmlns="${namespace}" level="${level}" version="2"><model id="m">${content.join('\n')}</model></sbml>`;
}

export const XML_TOKENS = [
  ...Array.from('<>/"=&;\0\n'),
  ...'<apply> </apply> <ci> <cn/> <sep/> <![CDATA[ <!-- &#0; &amp; &x; NaN INF -1 1e999 __proto__ xmlns:a="b"'.split(
    ' ',
  ),
  '<!DOCTYPE sbml [<!ENTITY x "&x;&x;">]>',
];

const SPECIES = ['S', 'I', '__proto__'];
const PARAMETERS = ['k', 't', 'and'];
const NUMBERS = ['1', '1', '2', '0.5', '3', '0', '-1', '1e308', 'INF', 'NaN'];
/** By their number of operands. */
const OPERATORS = [
  'minus exp ln log root abs floor ceiling factorial sin arccoth not plus',
  'plus minus times times divide power lt geq eq and xor implies rem quotient max',
  'plus times lt min or',
].map((names) => names.split(' '));

/** Most are valid, and some have a name, an operand or an attribute that cannot be. */
export function grownDocument({ below, chance, pick, some }: Dice): string {
  const name = () => (chance(0.01) ? pick(['nobody', 'r0', 'f', '']) : pick([...SPECIES, ...PARAMETERS, 'c']));
  const number = () => pick(NUMBERS.slice(0, chance(0.1) ? undefined : 5));
  const flag = (key: string) => (chance(0.05) ? '' : `${key}="${chance(0.3)}"`);
  const formula = (depth = below(4)): string => {
    const operands = (count: number) =>
      Array.from({ length: chance(0.01) ? below(4) : count }, () => formula(below(depth)));
    if (depth === 0)
      return pick([ci(name()), ci(name()), `<cn>${number()}</cn>`, pick([csymbol('time'), '<pi/>', '<true/>'])]);
    const count = 1 + below(3);
    if (chance(0.8)) return apply(`<${pick(OPERATORS[count - 1])}/>`, ...operands(count));
    return pick([
      () => apply(ci('f'), ...operands(1)),
      () => apply(csymbol('delay'), ...operands(2)),
      () => apply(csymbol('rateOf'), ci(name())),
      () =>
        `<piecewise><piece>${operands(2).join('')}</piece><otherwise>${operands(1).join('')}</otherwise></piecewise>`,
    ])();
  };
  const element = (tag: string, attributes = '') => `<${tag} ${attributes}>${math(formula())}</${tag}>`;
  const references = (side: string) =>
    `<listOf${side}>${some(2, () => `<speciesReference species="${pick(SPECIES)}" stoichiometry="${number()}"/>`).join('')}</listOf${side}>`;
  const local = () =>
    `<listOfLocalParameters><localParameter id="${name()}" value="${number()}"/></listOfLocalParameters>`;
  const lists = {
    FunctionDefinitions: [lambda('f', chance(0.05) ? formula() : apply('<times/>', ci('x'), ci('x')))],
    Compartments: [`<compartment id="c" size="${number()}" ${flag('constant')}/>`],
    Species: SPECIES.map(
      (id) =>
        `<species id="${id}" compartment="c" ${pick(['initialAmount', 'initialConcentration'])}="${number()}" ${flag('hasOnlySubstanceUnits')} ${flag('boundaryCondition')}/>`,
    ),
    Parameters: PARAMETERS.map((id) => `<parameter id="${id}" value="${number()}" ${flag('constant')}/>`),
    InitialAssignments: some(1, () => element('initialAssignment', `symbol="${name()}"`)),
    Rules: some(2, () => element(pick(['rateRule', 'assignmentRule']), `variable="${name()}"`)),
    Reactions: some(
      3,
      (k) =>
        `<reaction id="r${k}">${references('Reactants')}${references('Products')}<kineticLaw>${math(formula())}${some(1, local).join('')}</kineticLaw></reaction>`,
    ),
    Events: some(1, () => {
      const trigger = `<trigger ${flag('initialValue')}>${math(apply('<gt/>', formula(), formula()))}</trigger>`;
      const assignments = some(2, () => element('eventAssignment', `variable="${name()}"`)).join('');
      return `<event>${trigger}${chance(0.2) ? element(pick(['delay', 'priority'])) : ''}<listOfEventAssignments>${assignments}</listOfEventAssignments></event>`;
    }),
  };
  return documentOf(lists, pick([2, 3]));
}

/** Attributes, texts, empty elements, and the strings in an annotation. */
const PARTS = [
  /\s\w+="[^"]*"/g,
  /(?<==")[^"]*(?=")/g,
  /(?<=>)[^<\n]+(?=<)/g,
  /<\w+[^<>]*\/>/g,
  /<(ci|cn)\b[^<]*<\/\1>/g,
  /(?<=": ?)("[^"<]*"|\w+)/g,
];
const ODD_PARTS = ['', '', '-1', 'NaN', '1e999', '__proto__', 't', 'null', '[]', '{}'];

/** Still XML, but with a few parts lost, or in the place of others of their kind. */
export function reshaped(document: string, { below, chance, pick }: Dice): string {
  let text = document;
  for (let count = 1 + below(3); count > 0; count--) {
    const parts = [...text.matchAll(pick(PARTS))];
    if (parts.length === 0) continue;
    const { index, 0: part } = pick(parts);
    text = text.slice(0, index) + (chance(0.5) ? pick(parts)[0] : pick(ODD_PARTS)) + text.slice(index + part.length);
  }
  return text;
}

/** Inputs of about n pieces that would cost a careless reader n² steps, or 2ⁿ, or its stack. */
export function strainingDocuments(n: number): Record<string, string> {
  const many = (piece: string) => piece.repeat(n);
  const each = (make: (k: number) => string, length = n) => Array.from({ length }, (_, k) => make(k));
  const parameter = (id: string) => `<parameter id="${id}" value="1" constant="false"/>`;
  const rule = (kind: string, id: string, content: string) => `<${kind} variable="${id}">${math(content)}</${kind}>`;
  const withRate = (rate: string, FunctionDefinitions: string[] = []) =>
    documentOf({ FunctionDefinitions, Parameters: [parameter('x')], Rules: [rule('rateRule', 'x', rate)] });
  const nested = (open: string, close: string, depth = n) => open.repeat(depth) + ci('x') + close.repeat(depth);
  const chainOf = (link: (k: number, next: string) => string, list: string) =>
    documentOf({
      Parameters: each((k) => parameter(`p${k}`), n + 1),
      [list]: each((k) => link(k, apply('<plus/>', ci(`p${k + 1}`), ci(`p${k + 1}`)))),
    });
  const calling = (body: (next: string) => string, length: number) =>
    withRate(apply(ci('f0'), ci('x')), [
      ...each((k) => lambda(`f${k}`, body(ci(`f${k + 1}`))), length),
      lambda(`f${length}`, ci('x')),
    ]);
  return {
    nesting: withRate(nested('<apply><minus/>', '</apply>')),
    operands: withRate(apply('<plus/>', many(ci('x')))),
    comparisons: withRate(apply('<lt/>', many(ci('x')))),
    exclusions: withRate(apply('<xor/>', many(apply('<gt/>', ci('x'), '<pi/>')))),
    pieces: withRate(`<piecewise>${many(`<piece>${ci('x')}${apply('<gt/>', ci('x'), '<pi/>')}</piece>`)}</piecewise>`),
    repeatedOperand: withRate(nested('<apply><arccoth/>', '</apply>', 40)),
    remainders: withRate(nested('<apply><rem/>', '<pi/></apply>', 40)),
    exponent: withRate(apply('<power/>', apply('<plus/>', ci('x'), '<pi/>'), `<cn type="e-notation">1<sep/>${n}</cn>`)),
    factorial: withRate(apply('<factorial/>', `<cn>${n}000000000</cn>`)),
    digits: withRate(`<cn>${many('9')}x</cn>`),
    recursion: withRate(apply(ci('f'), ci('x')), [lambda('f', apply(ci('f'), ci('x')))]),
    calls: calling((next) => apply(next, ci('x')), n),
    doublingCalls: calling((next) => apply('<plus/>', apply(next, ci('x')), apply(next, apply('<exp/>', ci('x')))), 60),
    doublingOperands: withRate(nested(`<apply>${ci('f')}`, '</apply>', 60), [
      lambda('f', apply('<times/>', ci('x'), ci('x'))),
    ]),
    rules: chainOf((k, next) => rule('assignmentRule', `p${k}`, next), 'Rules'),
    rates: chainOf((k) => rule('rateRule', `p${k}`, apply(csymbol('rateOf'), ci(`p${k + 1}`))), 'Rules'),
    initialAssignments: chainOf(
      (k, next) => `<initialAssignment symbol="p${k}">${math(next)}</initialAssignment>`,
      'InitialAssignments',
    ),
    repeatedIds: documentOf({ Parameters: each(() => parameter('x')) }),
    repeatedLocals: documentOf({
      Reactions: each(
        (k) =>
          `<reaction id="r${k}"><kineticLaw>${math(ci('k'))}<listOfLocalParameters><localParameter id="k" value="1"/></listOfLocalParameters></kineticLaw></reaction>`,
      ),
    }),
    resizings: documentOf({
      Compartments: ['<compartment id="c" size="1" constant="false"/>'],
      Species: each((k) => `<species id="s${k}" compartment="c" initialConcentration="1"/>`, n / 10),
      Events: each(
        (k) =>
          `<event><trigger>${math(apply('<gt/>', csymbol('time'), `<cn>${k}</cn>`))}</trigger><listOfEventAssignments>${rule('eventAssignment', 'c', '<pi/>')}</listOfEventAssignments></event>`,
        n / 10,
      ),
    }),
    attributes: documentOf({ Parameters: [`<parameter id="x" ${each((k) => `a${k}="1"`).join(' ')}/>`] }),
    longName: documentOf({ Parameters: [`<parameter id="${many('x')}" name="${many('y ')}" value="1"/>`] }),
  };
}
