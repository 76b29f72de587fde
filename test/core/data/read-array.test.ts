import { describe, expect, it } from 'vitest';
import { checkModel, loadModel, reloadModel, sourceOf } from '../../../core/model/load';
import { filesNamedIn } from '../../../core/model/files';
import { createScenario } from '../../../core/model/scenario';
import { simulate } from '../../../core/index';
import { date, month, workbook } from './workbooks';

const AGES = ['child', 'adult', '65+'];
const BANDS = ['0-4', '5-9', '10-14'];
const MATRIX = [9.1, 5.2, 0.6, 1.9, 8.4, 1.1, 0.7, 3.8, 2.6];

const modelWith = (parameters, labels: unknown = AGES, more = {}) =>
  JSON.stringify(
    {
      time: { end: 10, unit: 'day' },
      indices: { i: labels, j: 'i', s: ['home', 'work'] },
      parameters,
      compartments: { X: 0 },
      equations: { X: 1 },
      ...more,
    },
    null,
    1,
  );

function read(key: string, content, settings = {}, labels: unknown = AGES) {
  const text = modelWith({ [key]: { file: 'f.csv', ...settings } }, labels);
  const { model, diagnostics } = checkModel(text, { files: { 'f.csv': content } });
  for (const { range } of diagnostics) expect(text.slice(range.start, range.end)).toBe(key);
  return {
    values: model?.parameters.map(({ name }) => createScenario(model).valueOf(name)),
    tables: model?.parameters.map(({ table }) =>
      table?.times.map((time, k) => [time, (table.values[k] as { value: number }).value]),
    ),
    said: diagnostics.map(({ code, message }) => `${code} ${message}`).join('\n'),
  };
}

const body = (...labels: string[]) =>
  ['9.1,5.2,0.6', '1.9,8.4,1.1', '0.7,3.8,2.6'].map((row, k) => (labels[k] ? `${labels[k]},${row}` : row)).join('\n');
const long = (line: (a: string, b: string, value: number, nth: number) => string) =>
  MATRIX.map((value, nth) => line(AGES[Math.floor(nth / 3)], AGES[nth % 3], value, nth))
    .reverse()
    .join('\n');

describe('a matrix', () => {
  it.each<[string, string, unknown?]>([
    ['without labels', body()],
    ['with labels in any order', 'age,65+,child,adult\n65+,2.6,0.7,3.8\nchild,0.6,9.1,5.2\nadult,1.1,1.9,8.4'],
    ['with a blank corner', `,child,adult,65+\n${body(...AGES)}`],
    ['with a header alone', `child,adult,65+\n${body()}`],
    ['with row labels alone', body(...AGES)],
    ["from R's write.csv", `"","V1","V2","V3"\n${body('"1"', '"2"', '"3"')}`],
    ['with V1 and no row numbers', `V1,V2,V3\n${body()}`],
    ['with X1, as Prem et al. have', `X1,X2,X3\n${body()}`],
    ['from pandas', `,0,1,2\n${body('0', '1', '2')}`],
    ['from pandas, for a numbered index', `,0,1,2\n${body('0', '1', '2')}`, 3],
    [
      'from a data frame with a column of labels',
      `"","age","child","adult","65+"\n${body('"1",child', '"2",adult', '"3",65+')}`,
    ],
    ["with R's names", `"","X0.4","X5.9","X10.14"\n${body(...BANDS)}`, BANDS],
    ['from write.table', `"child" "adult" "65+"\n${body('"child"', '"adult"', '"65+"').replaceAll(',', ' ')}`],
    ['from savetxt', `# child adult 65+\n${body().replaceAll(',', ' ')}`],
    ['from socialmixr', `"","[0,5)","[5,15)","15+"\n${body('"1"', '"2"', '"3"')}`, ['[0,5)', '[5,15)', '15+']],
    [
      'with intervals without quotes',
      `,[0,5),[5,15),15+\n${body('[0,5)', '[5,15)', '15+')}`,
      ['[0,5)', '[5,15)', '15+'],
    ],
    ['with numbers for labels', '0,10,0,5\n10,2.6,0.7,3.8\n0,0.6,9.1,5.2\n5,1.1,1.9,8.4', [0, 5, 10]],
    ['with a header of numbers alone', `0,5,10\n${body()}`, [0, 5, 10]],
    ['with single years and row numbers', `"","0","1","2"\n${body('1', '2', '3')}`, [0, 1, 2]],
    [
      'with decimal commas and a BOM',
      `\ufeff;child;adult;65+\r\n${body(...AGES)
        .replaceAll(',', ';')
        .replaceAll('.', ',')}`,
    ],
    ['in other case, under a title', `Contacts a day,,,\n\n,Child,ADULT,65 +\n${body(...AGES)}\n,,,\n`],
    ['as a long table', `value,j,i\n${long((a, b, value) => `${value},${b},${a}`)}`.replace(/^(.*?),(.*)$/gm, '$2,$1')],
  ])('is read %s', (_, content, labels) => {
    expect(read('C[i,j]', content, {}, labels)).toMatchObject({ values: MATRIX, said: '' });
  });

  it.each<[string, string, string, unknown?]>([
    ['dates', `,0-4,05-Sep,Oct-14\n${body('0-4', '9/5/2024', '10/1/2014')}`, 'turns into a date', BANDS],
    ['the same ages', `,"[0,5)","[5,10)","[10,15)"\n${body('00_04', '5 to 9', '10-14')}`, 'the same ages', BANDS],
    [
      'one side in another order',
      '65+,child,adult\n2.6,0.7,3.8\n0.6,9.1,5.2\n1.1,1.9,8.4',
      'in the order of the columns',
    ],
    ['two columns of labels', `from,to,n\n${long((a, b, value) => `${a},${b},${value}`)}`, '"by": ["from","to"]'],
    ['a long table without a header', long((a, b, value) => `${a},${b},${value}`), '"i" are read from column "1"'],
    ['totals', `,child,adult,65+,Total\n${body(...AGES).replace(/$/gm, ',15')}\nTotal,1,1,1,3`, 'Row 5 is left out'],
    ['a footnote', `${body(...AGES)}\nMade up`, 'Row 4 is left out'],
  ])('says how it read %s', (_, content, note, labels) => {
    expect(read('C[i,j]', content, {}, labels)).toMatchObject({ values: MATRIX, said: expect.stringContaining(note) });
  });

  it.each<[string, RegExp, unknown?]>([
    [
      `,child,adult,elderly\n${body(...AGES)}`,
      /Row 1, column "4": "elderly" is not a label of "j".*nothing for "65\+"/,
    ],
    [`a,b,c\n${body()}`, /"a" is not a label.*Nor are "b" and "c"/],
    [body('a', 'b', 'c'), /"a" is not a label/],
    [`,0,18,65\n${body('0', '18', '65')}`, /"18" is not a label/, [0, 5, 10]],
    [`,1,2,3\n${body('1', '2', '3')}`, /"3" is not a label/, [0, 1, 2]],
    [`,child,child,65+\n${body(...AGES)}`, /"child" a second time/],
    [`,child,adult,65+\n${body(...AGES).replace('8.4', '')}`, /Row 3, column "adult" is blank/],
    [body().replace('8.4', 'NA'), /Row 2, column "2": "NA" is not a number/],
    [body().replace('9.1', 'abc'), /Row 1, column "1": "abc" is not a number/],
    [body().replace('9.1', ''), /Row 1, column "1" is blank/],
    [body().replace('8.4', '8,4'), /Row 2 has 4 cells/],
    ['1,2\n3,4', /2 rows and 2 columns/],
    [`0.5,1,1,1\n${body('1', '1', '1')}`, /4 rows and 4 columns/],
    ['0,5,10\n1,2,3\n4,5,6', /2 rows and 3 columns/, [0, 5, 10]],
    [`i,j,n\n${long((a, b, value, nth) => (nth === 5 ? '' : `${a},${b},${value}`))}`, /No row gives "adult, 65\+"/],
    [`x,y,n\n${long((a, b, value) => `${a[0]},${b[0]},${value}`)}`, /No column holds the labels of "i"/],
    ['', /empty/],
  ])('is refused as %j', (content, message, labels) => {
    expect(read('C[i,j]', content, {}, labels)).toMatchObject({
      values: undefined,
      said: expect.stringMatching(message),
    });
  });

  it('takes whole numbers for values, where they could be the labels of a numbered index', () => {
    expect(read('C[i,j]', '1,2,3\n2,1,3\n3,2,1', {}, 3).values).toEqual([1, 2, 3, 2, 1, 3, 3, 2, 1]);
  });

  it('is turned by "transpose", or by labels that belong to the other index', () => {
    expect(read('x[i,s]', '1,2,3\n4,5,6', { transpose: true }).values).toEqual([1, 4, 2, 5, 3, 6]);
    expect(read('x[i,s]', ',child,adult,65+\nwork,4,5,6\nhome,1,2,3').values).toEqual([1, 4, 2, 5, 3, 6]);
  });

  it('comes from a sheet, in which labels have become dates', () => {
    const labels = ['0-4', date(45421), month(41913)];
    const rows = labels.map((label, k) => [null, label, ...MATRIX.slice(3 * k, 3 * k + 3)]);
    const bytes = workbook({ notes: [['Made up']], Peru: [[], [null, null, ...labels], ...rows] });
    expect(read('C[i,j]', bytes, { sheet: 'Peru' }, BANDS).values).toEqual(MATRIX);
  });
});

describe('a vector', () => {
  it.each<[string, object?, unknown?]>([
    ['180\n520\n140'],
    ['N\n180\n520\n140'],
    ['180,520,140'],
    ['N,180,520,140'],
    ['adult,child,65+\n520,180,140'],
    ['age,adult,child,65+\nN,520,180,140'],
    ['adult,520\nchild,180\n65+,140'],
    ['age,2020\nadult,520\nchild,180\n65+,140'],
    ['"","x"\n"1",180\n"2",520\n"3",140'],
    ['N\n180,0\n520,0\n140,0'],
    ['age,deaths,N\nadult,2,520\nchild,1,180\n65+,3,140', { column: 'N' }],
    ['age,child,adult,65+\ndeaths,1,2,3\nN,180,520,140', { column: 'N' }],
    ['land,age,N\nA,adult,520\nB,adult,5\nA,child,180\nA,65+,140', { where: { land: 'A' } }],
    ['age,N\n5,520\n0,180\n10,140', {}, [0, 5, 10]],
  ])('is read from %j', (content, settings, labels) => {
    expect(read('N[i]', content, settings, labels)).toMatchObject({ values: [180, 520, 140], said: '' });
  });

  it.each<[string, RegExp, object?]>([
    ['group,N\na,1\nb,2\nc,3', /"a" is not a label/, { column: 'N' }],
    ['age,N\n0,1\n18,2\n65,3', /"0" is not a label/],
    ['a,b,c\n1,2,3', /"a" is not a label/],
    ['child,1\nadult,2\n65+,3\nbaby,4', /"baby" is not a label/],
    ['1\n2\n3\n4', /4 values, but "i" has 3/],
    ['age,N,deaths\nchild,1,1\nadult,2,1\n65+,3,1', /Name one under "column"/],
    ['age,N\nchild,180,000\nadult,520,000\n65+,140,000', /Row 2 has 3 cells/],
    ['age,sex,N\nchild,f,1\nchild,m,1\nadult,f,2\n65+,f,3', /Rows 2 and 3.*column "sex".*"where"/],
    ['N\n1.234\n2.345\n3.456', /Add to "N\[i\]" either "decimal"/],
  ])('is refused as %j', (content, message, settings) => {
    expect(read('N[i]', content, settings)).toMatchObject({ values: undefined, said: expect.stringMatching(message) });
  });
});

describe('three indices', () => {
  const BOTH = MATRIX.flatMap((value) => [value, 2 * value]);
  const table = `setting,a,b,n\n${long((a, b, value) => `home,${a},${b},${value}\nwork,${a},${b},${2 * value}`)}`;

  it('come from a long table, of which "where" picks a part', () => {
    expect(read('C[i,j,s]', table, { by: ['a', 'b', 'setting'] })).toMatchObject({ values: BOTH, said: '' });
    expect(read('C[i,j]', table, { where: { setting: 'home' } }).values).toEqual(MATRIX);
    expect(read('C[i,j]', table).said).toMatch(/column "setting"/);
  });

  it('come from matrices under one another', () => {
    const stacked = ['home', 'work'].map((setting) => body(...AGES.map((age) => `${setting},${age}`))).join('\n');
    expect(read('C[i,j,s]', `setting,age,child,adult,65+\n${stacked}`).values).toEqual(MATRIX.flatMap((x) => [x, x]));
  });

  it('come from a file under each narrower key, with exceptions', () => {
    const text = modelWith({ 'C[i,j,home]': { file: 'a\\h.csv' }, 'C[i,j,work]': 1, 'C[child,child,home]': 7 });
    expect(filesNamedIn(text)).toEqual(['a/h.csv']);
    const model = loadModel(text, { files: { 'a/h.csv': body() } });
    expect(model.parameters.map(({ value }) => +value.text)).toEqual(MATRIX.with(0, 7).flatMap((x) => [x, 1]));
  });
});

describe('a series', () => {
  const each = [1, 2, 3].map((k) => [
    [0, k],
    [7, 10 * k],
  ]);

  it.each<[string, object]>([
    ['day,65+,child,adult\n7,30,10,20\n0,3,1,2', { time: 'day' }],
    ['day,age,x\n0,child,1\n0,adult,2\n0,65+,3\n7,65+,30\n7,adult,20\n7,child,10', { time: 'day', column: 'x' }],
    ['date,child,adult,65+\n2024-03-01,1,2,3\n2024-03-08,10,20,30', { time: 'date', origin: '2024-03-01' }],
  ])('is read for each label from %j', (content, settings) => {
    expect(read('x[i]', content, settings)).toMatchObject({ tables: each, said: '' });
  });

  it.each([
    ['linear', 2 * 4 + 3 * 6],
    ['step', 1 * 4 + 3 * 6],
  ])('integrates as a %s table does', (interpolation, area) => {
    const text = modelWith({ b: { file: 'b.csv', time: 't', column: 'b', interpolation } }, AGES, {
      equations: { X: 'b' },
    });
    const { compartments } = simulate(loadModel(text, { files: () => 't,b\n0,1\n4,3' }));
    expect(compartments.X.at(-1)).toBeCloseTo(area, 6);
  });

  it.each<[string, RegExp]>([
    ['day,child,adult,old\n0,1,2,3', /"old" is not a label/],
    ['day,child,adult,65+\n0,1,2,3\n1,1,,3', /Row 3, column "adult" is blank/],
    ['day,child,adult,65+\n0,1,2,3\n0,1,2,3', /Rows 2 and 3 have the same time/],
    ['day,child,adult,65+\n2024-03-01,1,2,3', /"origin": "2024-03-01"/],
    ['t,child,adult,65+\n0,1,2,3', /No header has a column "day"/],
  ])('is refused as %j', (content, message) => {
    expect(read('x[i]', content, { time: 'day' })).toMatchObject({
      values: undefined,
      said: expect.stringMatching(message),
    });
  });
});

describe('the files of a model', () => {
  const text = modelWith({ 'N[i]': { file: 'n.csv', min: 0 } }, AGES, {
    compartments: { 'S[i]': { file: 'n.csv' }, 'I[i]': { initial: { file: 'm.csv' }, infected: true } },
    equations: { 'S[i]': 0, 'I[i]': 0 },
    strategies: { small: { parameters: { N: { file: 'm.csv' } } } },
  });
  const files = { 'n.csv': '4,5,6', 'm.csv': new TextEncoder().encode('1,2,3') };

  it('stand wherever a list may, and reach another thread as plain data', () => {
    const model = loadModel(text, { files });
    expect(model.files).toEqual(filesNamedIn(text));
    const { valueOf } = createScenario(reloadModel(JSON.parse(JSON.stringify(sourceOf(model)))), { strategy: 'small' });
    expect(['N[adult]', 'S[adult]', 'I[65+]'].map(valueOf)).toEqual([2, 5, 3]);
  });

  it('give one error at each key where they are missing', () => {
    const codes = (options) => checkModel(text, options).diagnostics.map(({ code }) => code);
    expect(codes({})).toEqual(Array(4).fill('file-not-given'));
    expect(codes({ files: { ...files, 'n.csv': new Error('It is gone.') } })).toEqual(['data-file', 'data-file']);
  });

  it.each([
    [{ 'x[i]': { file: 'n.csv', value: 1 } }, 'conflicting-keys|missing-key'],
    [{ x: { file: 'n.csv', value: 1 } }, 'conflicting-keys|missing-key'],
    [{ 'x[i]': { column: 'N' } }, 'missing-key'],
    [{ x: { value: 1, column: 'N' } }, 'missing-key'],
    [{ 'x[i]': { file: 'n.csv', origin: 0 } }, 'data-setting'],
    [{ 'x[i]': { file: 'n.csv', by: ['a', 'b'] } }, 'data-setting'],
    [{ 'x[i]': { file: 3 } }, 'wrong-type'],
  ])('need keys that go together: %j', (parameters, code) => {
    const { diagnostics } = checkModel(modelWith(parameters), { files });
    expect(diagnostics.map((each) => each.code)).toEqual([expect.stringMatching(code)]);
  });
});
