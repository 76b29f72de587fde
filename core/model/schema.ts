import { Type, type Static, type TObject, type TProperties, type TSchema } from '@sinclair/typebox';
import { DISTRIBUTION_FORMS } from './model';

const optional = <S extends TSchema>(schema: S) => Type.Optional(schema);
const text = (description: string) => Type.String({ description });
const expr = (description: string) => Type.Union([Type.Number(), Type.String()], { description });
const bound = (description: string) => Type.Union([Type.Number(), Type.String(), Type.Null()], { description });
const oneOf = <const T extends string>(values: readonly T[], description: string) =>
  Type.Unsafe<T>({ type: 'string', enum: values, description });
const object = <P extends TProperties>(properties: P, description: string, exactlyOneOf?: (keyof P)[]) =>
  Type.Object(properties, {
    additionalProperties: false,
    description,
    ...(exactlyOneOf && { oneOf: exactlyOneOf.map((key) => ({ required: [key] })) }),
  });
const byName = <V extends TSchema>(value: V, description: string) => Type.Record(Type.String(), value, { description });

const cellValue = Type.Union([Type.String(), Type.Number()]);

/** How a table is read, by "fit" and beside "file". */
const reading = {
  sheet: optional(text('The sheet of an .xlsx file. Default: the first.')),
  where: optional(
    byName(
      Type.Union([cellValue, Type.Array(cellValue, { minItems: 1 })]),
      'By column, a value or a list of them. Only the rows that match are read.',
    ),
  ),
  decimal: optional(oneOf(['.', ','], 'The decimal mark, where the data leave it in doubt.')),
};

const readingTimes = {
  time: optional(
    Type.Union([Type.String(), Type.Array(Type.String(), { minItems: 2, maxItems: 3 })], {
      description: 'The name of the time column, or a list such as ["year", "week"] or ["year", "month", "day"].',
    }),
  ),
  origin: optional(
    expr(
      "The time column's number or date at time.start. Default: numbers are model time, and dates count from a start that is a date.",
    ),
  ),
  add: optional(Type.Boolean({ description: 'Whether rows at one time are added up.' })),
  weeks: optional(oneOf(['iso', 'mmwr'], 'Weeks start on Monday ("iso", the default) or on Sunday ("mmwr").')),
  dateOrder: optional(oneOf(['day-first', 'month-first'], 'How to read 01/02/2024, where the data leave it in doubt.')),
  timeUnit: optional(
    oneOf(
      ['hour', 'day', 'week', 'month', 'quarter', 'year'],
      'What the numbers in the time column count, if not time.unit, or what follows the year in 2021-07.',
    ),
  ),
};

const path = text('The path of a CSV or .xlsx file, relative to this one.');
const source = {
  file: optional(path),
  column: optional(Type.Union(cellValue.anyOf, { description: 'The heading of the column that holds the values.' })),
  by: optional(
    Type.Union([Type.String(), Type.Array(Type.String())], {
      description: 'In a table with a row for each element: the column of labels for each index of the key.',
    }),
  ),
  transpose: optional(Type.Boolean({ description: "Whether the file's rows are for the key's second index." })),
  ...reading,
};
const sourceOfSeries = { ...source, ...readingTimes };

export type FileSource = Static<TObject<typeof sourceOfSeries>>;
export const SOURCE_KEYS = Object.keys(sourceOfSeries);
export const SERIES_KEYS = Object.keys(readingTimes);

/** Under a key with indices, a list or a file may stand for an expr. `read/expand.ts` picks each element's value from it. */
const LIST = { type: 'array', items: {}, description: 'A value for each label of the index; for a matrix, its rows.' };
const FILE = object({ ...source, file: path }, 'The values in a file, which are matched by their labels.');
const orList = <S extends TSchema>(schema: S, others: object[] = [LIST, FILE]): S =>
  ({ description: schema.description, anyOf: [schema, ...others] }) as never;

/** An exception such as "I['65+']" gives only the fields that differ, so none is required. */
function indexed(schema: TSchema, beside: TProperties = {}): TSchema {
  const { anyOf, properties } = schema as { anyOf?: TSchema[]; properties?: TProperties };
  const { description } = schema;
  if (anyOf?.some(({ type }) => type === 'number')) return orList(schema);
  // A value or an object of details: "file" is then one of the details.
  if (anyOf) return { ...schema, anyOf: [orList(anyOf[0], [LIST]), indexed(anyOf[1], source)] };
  if (!properties) return schema;
  const fields: TProperties = {};
  for (const [key, field] of Object.entries({ ...properties, ...beside }))
    fields[key] = key in sourceOfSeries ? field : key === 'distribution' ? orList(field, [LIST]) : indexed(field);
  return { type: 'object', additionalProperties: false, description, properties: fields } as never;
}

const byElement = <V extends TSchema>(value: V, description: string) =>
  Object.assign(byName(value, description), { patternProperties: { '^[^\\[]*$': value, '\\[': indexed(value) } });

const index = Type.Union([
  Type.Array(Type.Union([Type.String(), Type.Number()]), { minItems: 1, description: 'Its labels.' }),
  Type.Number({ description: 'Its length. It runs from 1.' }),
  text('The index of which it is another name, as j is for i in C[i,j].'),
]);

const time = object(
  {
    start: optional(
      expr('When the run starts. Default 0. With a unit it may be a date, as in 2020-03-01, on which t is 0.'),
    ),
    end: expr('When the run ends.'),
    period: optional(
      expr('The time after which rates and events repeat. R0 is then the periodic reproduction number.'),
    ),
    unit: optional(text('The unit of time, such as "day" or "year".')),
  },
  'The span of time to solve over.',
);

const parameter = Type.Union([
  expr('A number, or an expression of other parameters.'),
  object(
    {
      value: optional(expr('A number, or an expression of other parameters.')),
      table: optional(
        Type.Array(
          Type.Array(expr('A time is a number or a date. A value may be an expression of constant parameters.'), {
            minItems: 2,
            maxItems: 2,
          }),
          {
            minItems: 1,
            description: 'A series: rows of [time, value] in order of time. It is constant beyond its ends.',
          },
        ),
      ),
      interpolation: optional(oneOf(['linear', 'step'], 'How a table is read between its rows. Default "linear".')),
      min: optional(expr('The lowest plausible value, for sliders, fits and "choose".')),
      max: optional(expr('The highest plausible value, for sliders, fits and "choose".')),
      distribution: optional(
        text(`Its uncertainty, or its prior if it is estimated: one of ${DISTRIBUTION_FORMS.join(', ')}.`),
      ),
      unit: optional(text('Its unit, such as "1/day".')),
      description: optional(text('What it means.')),
      ...sourceOfSeries,
    },
    'A parameter with its details, or a series in time.',
    ['value', 'table', 'file'],
  ),
]);

const compartment = Type.Union([
  expr('The initial value.'),
  object(
    {
      initial: expr('The value at the start: a number, or an expression of parameters and other initial values.'),
      infected: optional(Type.Boolean({ description: 'Whether it carries infection, latent or not. R0 needs this.' })),
      reservoir: optional(
        Type.Boolean({
          description:
            'Whether it holds the pathogen and not people: free virus, bacteria in water. It is then infected, and what enters it is no new infection, so R0 is per whole cycle.',
        }),
      ),
      diseaseFree: optional(expr('Its value in the disease-free state, in place of the one found automatically.')),
      history: optional(
        expr('Its value before the start, for delays: an expression of t. Default: its initial value.'),
      ),
      description: optional(text('Who is in it.')),
    },
    'A compartment with its details.',
  ),
]);

const flow = object(
  {
    from: optional(text('The compartment that it leaves. Omit it for a birth.')),
    to: optional(text('The compartment that it enters. Omit it for a death.')),
    changes: optional(
      byName(
        expr('A constant, which is negative for a loss.'),
        'In place of "from" and "to": by compartment, what one reaction adds to it, as in {"P": -2, "D": 1}.',
      ),
    ),
    rate: expr('The whole flow for each unit of time, not the rate per head.'),
    description: optional(text('What it stands for.')),
  },
  'A flow between compartments.',
);

const event = object(
  {
    at: optional(
      Type.Union([expr('Its time.'), Type.Array(expr('One of its times.'), { minItems: 1 })], {
        description: 'Its time, or a list of times.',
      }),
    ),
    every: optional(expr('With "at": the time after which it repeats.')),
    until: optional(expr('With "every": the last time at which it may fire. Default: the end.')),
    when: optional(text('A condition, such as "I > 500". It fires each time that this turns true.')),
    atStart: optional(Type.Boolean({ description: 'Whether it fires if "when" holds at the start. Default true.' })),
    set: byName(
      orList(expr('The new value. Names in it mean the values just before the event.')),
      'New values for compartments and constant parameters.',
    ),
    description: optional(text('What it stands for.')),
  },
  'A sudden change, at given times or on a condition.',
  ['at', 'when'],
);

const control = object(
  {
    min: optional(bound('The lower bound, or null for none. Default 0.')),
    max: optional(bound('The upper bound, or null for none. Default 1.')),
    baseline: optional(expr('The value when the control is off, which may lie outside the bounds. Default 0.')),
    cost: optional(expr('Its cost for each unit of time, such as "c/2*u^2". Default 0.')),
    hold: optional(
      expr('The control is constant on steps of this length from the start, such as 7 for weekly levels.'),
    ),
    maxRate: optional(expr('The most that it may change in a unit of time. Its first value is free.')),
    description: optional(text('The intervention that it stands for.')),
  },
  'An intervention whose level may change in time.',
);

const objective = object(
  {
    running: optional(expr('The burden for each unit of time, such as "E + I".')),
    terminal: optional(expr('The burden at the end time.')),
    peak: optional(expr('A quantity whose greatest value over the run is added to J, such as "I".')),
    maximize: optional(Type.Boolean({ description: "Whether to maximise running + terminal − the controls' costs." })),
  },
  "What is minimised: J = the integral of (running + every control's cost) + terminal + the peak.",
);

const constraint = object(
  {
    always: optional(expr('A quantity that is bounded at every time.')),
    integral: optional(expr('A rate whose integral over the run is bounded.')),
    final: optional(expr('A quantity that is bounded at the end time.')),
    min: optional(expr('The lower bound.')),
    max: optional(expr('The upper bound.')),
    equals: optional(expr('The value that it must have, in place of min and max.')),
    description: optional(text('What it stands for.')),
  },
  'A limit that the optimal control must respect.',
  ['always', 'integral', 'final'],
);

const choose = Type.Array(Type.String(), {
  description: 'Constant parameters to optimise between their min and max, such as a start time or the end time.',
});

const strategy = object(
  {
    controls: optional(Type.Array(Type.String(), { description: 'The controls to optimise.' })),
    choose: optional(choose),
    fixed: optional(byName(orList(expr('Its level, which may depend on t.')), 'Controls that follow a given policy.')),
    parameters: optional(
      byName(orList(expr("The new value. Names in it mean the file's values.")), 'Parameters to change.'),
    ),
    description: optional(text('What it stands for.')),
  },
  'A choice of controls. The others stay at baseline.',
);

const costEffectiveness = object(
  {
    burden: optional(
      expr(
        'The rate whose integral a strategy should lower. Default: objective.running. Without that, objective.terminal is compared.',
      ),
    ),
    discountRate: optional(expr('The continuous discount rate for each unit of time. Default 0.')),
  },
  'How strategies are compared.',
);

const observation = object(
  {
    value: optional(expr('The column is this quantity at the time of each row (prevalence).')),
    incidence: optional(expr("The column is this rate, integrated over each row's interval.")),
    cumulative: optional(expr('The column is this rate, integrated from the start.')),
    totals: optional(
      Type.Boolean({ description: 'With "incidence": the column holds running totals, whose increments are fitted.' }),
    ),
  },
  'What a column of the data measures.',
  ['value', 'incidence', 'cumulative'],
);

const fit = object(
  {
    data: path,
    layout: optional(
      oneOf(
        ['long', 'wide', 'cases'],
        'A row for each time ("long", the default), times across the header ("wide"), or a row for each case ("cases").',
      ),
    ),
    ...reading,
    ...readingTimes,
    from: optional(expr('The first time to fit, as the time column writes it.')),
    to: optional(expr('The last time to fit, as the time column writes it. Later rows test the forecast.')),
    observe: byName(observation, 'The columns to fit, by name.'),
    noise: optional(
      oneOf(['normal', 'lognormal', 'poisson', 'negative-binomial'], 'The errors in the data. Default "normal".'),
    ),
    estimate: Type.Array(Type.String(), { minItems: 1, description: 'The parameters to estimate.' }),
    rowTime: optional(
      oneOf(
        ['end', 'start'],
        'Whether the time of a row of incidence ends (the default) or starts its interval. A named week or month counts itself.',
      ),
    ),
    variance: optional(
      oneOf(
        ['per-column', 'shared'],
        'Under normal noise, "shared" minimises the plain sum of squares of all columns. Default "per-column".',
      ),
    ),
  },
  'Estimate parameters from data.',
);

const claim = object(
  {
    of: text('r0, sensitivity.P, diseaseFree.X, endemic.X, adjoint.X or control.U.'),
    is: expr('A number, right to its last digit, or an expression, which may use adjoint(X), or R0 for endemic.X.'),
  },
  'A result derived by hand, for Episweep to check.',
);

/** The one source of the file format: it gives the types, the JSON Schema and the checks of `read/shape.ts`. */
export const modelSchema = Type.Object(
  {
    $schema: optional(text('Where an editor can find this schema. The extension needs none.')),
    name: optional(text("The model's title.")),
    description: optional(text('What the model is about.')),
    source: optional(text('Where the model comes from.')),
    time,
    indices: optional(byName(index, 'Age groups, regions or stages, by the name that stands in brackets, as in S[i].')),
    parameters: optional(byElement(parameter, 'Constants and series, by name.')),
    compartments: byElement(compartment, 'The state variables and their initial values, by name.'),
    definitions: optional(byElement(expr('An expression of anything.'), 'Named expressions, in any order.')),
    equations: optional(byElement(expr('Its derivative.'), "Each compartment's derivative, as a paper prints it.")),
    flows: optional(Type.Array(flow, { description: 'Flows between compartments. They add to the equations.' })),
    events: optional(byName(event, 'Campaigns, lockdowns and other sudden changes, by name.')),
    newInfections: optional(
      byElement(expr('Its rate of new infections.'), 'By infected compartment, in place of those found automatically.'),
    ),
    controls: optional(byElement(control, 'Interventions, by name.')),
    objective: optional(objective),
    constraints: optional(byElement(constraint, 'Limits on the optimal control, by name.')),
    choose: optional(choose),
    strategies: optional(byName(strategy, 'Choices of controls to solve and compare, by name.')),
    costEffectiveness: optional(costEffectiveness),
    fit: optional(fit),
    claims: optional(Type.Array(claim, { description: 'Results derived by hand, for Episweep to check.' })),
  },
  {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Episweep model',
    additionalProperties: false,
    allowComments: true,
    allowTrailingCommas: true,
  },
);

export type ModelFile = Static<typeof modelSchema>;
