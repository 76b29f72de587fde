/** Snippets in the editor's syntax, by the place where they apply. */
export interface Snippet {
  label: string;
  description: string;
  body: string;
}

export const escapeSnippet = (text: string): string => text.replace(/[$}\\]/g, '\\$&');

const snippet = (label: string, description: string, ...lines: string[]): Snippet => ({
  label,
  description,
  body: lines.join('\n'),
});

function wholeModel(name: string, parameters: string[], compartments: string[], flows: string[]): Snippet {
  const block = (entries: string[]): string => entries.map((entry) => `\t\t${entry}`).join(',\n');
  return snippet(
    `${name} model`,
    'a whole model to start from',
    '{',
    `\t"name": "\${1:${name}}",`,
    '\t"time": { "end": ${2:160}, "unit": "day" },',
    `\t"parameters": {\n${block([...parameters, '"N": 10000'])}\n\t},`,
    `\t"compartments": {\n${block(['"S": "N - 10"', ...compartments, '"R": 0'])}\n\t},`,
    `\t"flows": [\n${block(flows)}\n\t]`,
    '}',
  );
}

const flow = (from: string, to: string, rate: string): string =>
  `{ "from": "${from}", "to": "${to}", "rate": "${rate}" }`;
const infected = (name: string, initial: number): string => `"${name}": { "initial": ${initial}, "infected": true }`;

export const MODEL_SNIPPETS: readonly Snippet[] = [
  wholeModel(
    'SIR',
    ['"beta": 0.3', '"gamma": 0.1'],
    [infected('I', 10)],
    [flow('S', 'I', 'beta*S*I/N'), flow('I', 'R', 'gamma*I')],
  ),
  wholeModel(
    'SEIR',
    ['"beta": 0.3', '"sigma": 0.2', '"gamma": 0.1'],
    [infected('E', 0), infected('I', 10)],
    [flow('S', 'E', 'beta*S*I/N'), flow('E', 'I', 'sigma*E'), flow('I', 'R', 'gamma*I')],
  ),
  snippet(
    'SIR model by age',
    'a whole model with a contact matrix',
    '{',
    '\t"name": "${1:SIR by age, with made-up contacts}",',
    '\t"time": { "end": ${2:160}, "unit": "day" },',
    '\t"indices": { "i": ["child", "adult", "65+"], "j": "i" },',
    '\t"parameters": {',
    '\t\t"beta": 0.03,',
    '\t\t"gamma[i]": 0.2,',
    '\t\t"N[i]": [2000, 5000, 1000],',
    '\t\t"C[i,j]": [[9, 5, 0.5], [2, 8, 0.8], [1, 4, 2.5]]',
    '\t},',
    `\t"compartments": { "S[i]": "N[i] - 10", ${infected('I[i]', 10)}, "R[i]": 0 },`,
    '\t"definitions": { "force[i]": "beta*sum(j, C[i,j]*I[j]/N[j])" },',
    '\t"flows": [',
    `\t\t${flow('S[i]', 'I[i]', 'force[i]*S[i]')},`,
    `\t\t${flow('I[i]', 'R[i]', 'gamma[i]*I[i]')}`,
    '\t]',
    '}',
  ),
];

/** By the section that the entry goes in. */
export const ENTRY_SNIPPETS: ReadonlyMap<string, readonly Snippet[]> = new Map(
  Object.entries({
    indices: [
      snippet('groups', 'an index with labels', '"${1:i}": ["${2:child}", "${3:adult}"]'),
      snippet('second index', 'another name for the same groups', '"${1:j}": "${2:i}"'),
      snippet('stages', 'an index that runs from 1', '"${1:k}": ${2:4}'),
    ],
    parameters: [
      snippet(
        'parameter',
        'a constant with its unit',
        '"${1:k}": { "value": ${2:0.1}, "unit": "${3:1/day}", "description": "$4" }',
      ),
      snippet(
        'series',
        'a parameter that changes in time',
        '"${1:k}": { "table": [[${2:0}, ${3:1}], [${4:10}, ${5:0.5}]], "interpolation": "${6|linear,step|}" }',
      ),
      snippet('matrix from a file', 'CSV or .xlsx', '"${1:C}[${2:i},${3:j}]": { "file": "${4:contacts.csv}" }'),
      snippet(
        'series from a file',
        'CSV or .xlsx',
        '"${1:k}": { "file": "${2:series.csv}", "time": "${3:day}", "column": "${4:value}" }',
      ),
    ],
    compartments: [
      snippet('compartment', 'an uninfected compartment', '"${1:V}": { "initial": ${2:0}, "description": "$3" }'),
      snippet(
        'infected compartment',
        'one that carries infection, latent or not',
        '"${1:E}": { "initial": ${2:0}, "infected": true, "description": "$3" }',
      ),
      snippet('reservoir', 'the pathogen outside its hosts', '"${1:W}": { "initial": ${2:0}, "reservoir": true }'),
    ],
    definitions: [snippet('definition', 'a named expression', '"${1:force}": "${2:beta*I}"')],
    flows: [
      snippet('flow', 'from one compartment to another', flow('${1:I}', '${2:R}', '${3:gamma}*$1')),
      snippet('birth', 'a flow into the model', '{ "to": "${1:S}", "rate": "${2:Lambda}" }'),
      snippet(
        'reaction',
        'a flow that changes compartments by any amounts',
        '{ "changes": { "${1:I}": ${2:-1}, "${3:R}": ${4:0.9} }, "rate": "${5:gamma}*$1" }',
      ),
      snippet('death', 'a flow out of the model', '{ "from": "${1:S}", "rate": "${2:mu}*$1" }'),
    ],
    events: [
      snippet(
        'campaign',
        'moves people at given times',
        '"${1:campaign}": { "at": ${2:30}, "every": ${3:365}, "set": { "${4:S}": "(1 - ${5:p})*$4", "${6:V}": "$6 + $5*$4" } }',
      ),
      snippet(
        'trigger',
        'changes a parameter when a condition turns true',
        '"${1:lockdown}": { "when": "${2:I > 500}", "set": { "${3:contact}": ${4:0.4} } }',
      ),
    ],
    controls: [
      snippet(
        'control',
        'with a quadratic cost',
        '"${1:u}": { "min": ${2:0}, "max": ${3:1}, "cost": "${4:1}/2*$1^2", "description": "$5" }',
      ),
    ],
    constraints: [
      snippet('cap', 'a bound at every time', '"${1:beds}": { "always": "${2:I}", "max": ${3:100} }'),
      snippet('budget', 'a bound on an integral', '"${1:budget}": { "integral": "${2:u}", "max": ${3:10} }'),
    ],
    strategies: [
      snippet('strategy', 'a choice of controls', '"${1:name}": { "controls": ["${2:u}"], "description": "$3" }'),
    ],
    claims: [snippet('claim', 'a result of yours, to be checked', '{ "of": "${1:r0}", "is": "${2:beta/gamma}" }')],
  }),
);
