import { DATA_LIMITS, LIMITS } from '../../limits';
import { formatCount } from '../../text/format-number';
import { counted, listInWords } from '../../text/list';
import { error, info, type Problem } from '../diagnostic';
import { at, listed, quote, rowsAt, type Cell, type Grouping } from './data';

/** The labels of an index, and its name. */
interface Labelled {
  readonly name: string;
  readonly labels: readonly string[];
}

const described = ({ name, labels }: Labelled): string => `"${name}" (${listed(labels)})`;
const differing = (groupings: readonly Grouping[]): string =>
  groupings.length > 0
    ? `They differ in column ${quote(groupings[0].column)} (${listed(groupings[0].values)}). Pick one with "where".`
    : 'Remove all but one.';

/** The code of a file that the reader of the model was not given. In the editor it is on its way. */
export const FILE_NOT_GIVEN = 'file-not-given';

/** Problems with a file that gives an array or a series. */
export const arrayFileProblems = {
  /** The reader's advice names keys of "fit". Here they stand beside "file", so its edits of "fit" do not apply. */
  in: (file: string, key: string, { severity, code, message }: Problem): Problem => ({
    severity,
    code,
    message: `${file}: ${message.replaceAll('"fit"', `"${key}"`).replace(/(?<=are )fitted\b|(?<=^A )fit\b/, (word) => (word === 'fit' ? 'model' : 'read'))}`,
  }),
  notGiven: (file: string) =>
    error(FILE_NOT_GIVEN, `"${file}" was not given. Pass its text or bytes to loadModel, in the option "files".`),
  unreadable: (reason: string) => error('data-file', `${reason} "file" is a path relative to the model file.`),
  tooLargeInAll: (file: string) =>
    `"${file}" cannot be read: a model's files may hold ${DATA_LIMITS.megabytes} MB in all.`,
  tooManyPoints: () =>
    error('limit', `The series from files may have ${formatCount(LIMITS.expandedTerms)} values in all.`),
  needsTime: (key: string) =>
    error('data-setting', `"${key}" is for a series. Name the column of its times under "time", or remove "${key}".`),
  startInDoubt: () => error('data-setting', 'With "origin", the start under "time" must be written as a number.'),
  notAMatrix: () => error('data-setting', '"transpose" is for a matrix: a key with two indices, and no "time".'),
  byCount: (indices: readonly string[]) =>
    error('data-setting', `"by" needs a column for each index of its key: ${listed(indices) || 'there is none'}.`),

  noValue: (cell: Cell) =>
    error(
      'data-number',
      cell.text === ''
        ? `Row ${cell.row}, column ${quote(cell.column)} is blank. Write a number there, such as 0.`
        : `${at(cell)} is not a number.`,
    ),
  otherLabels(index: Labelled, strangers: readonly Cell[], missing: readonly string[]) {
    const others = strangers.slice(1).map(({ text }) => text);
    const sentences = [
      strangers.length > 0 && `${at(strangers[0])} is not a label of ${described(index)}.`,
      others.length > 0 && `Nor ${others.length > 1 ? 'are' : 'is'} ${listed(others)}.`,
      missing.length > 0 && `The file has nothing for ${listed(missing)} of "${index.name}".`,
      'Labels are matched by name, so write them alike in the file and under "indices".',
    ];
    return error('data-label', sentences.filter(Boolean).join(' '));
  },
  labelTwice: (cell: Cell, label: string) =>
    error('data-label', `${at(cell)} gives the label ${quote(label)} a second time. Remove or correct one.`),
  noLabelColumn: (index: Labelled, headings: readonly string[]) =>
    error(
      'data-label',
      `No column holds the labels of ${described(index)}. The first row has ${listed(headings)}. Write the labels alike in the file and under "indices", or name a column for each index under "by".`,
    ),
  repeated: (rows: readonly number[], labels: readonly string[], groupings: readonly Grouping[]) =>
    error(
      'data-label',
      `${rowsAt(rows)} each give ${labels.length > 0 ? `the value for ${quote(labels.join(', '))}` : 'a value'}. ${differing(groupings)}`,
    ),
  absent: (combinations: readonly string[]) =>
    error('data-label', `No row gives ${listed(combinations)}. Add a row for each, with 0 if that is meant.`),
  repeatedTime: (rows: readonly (number | string)[], groupings: readonly Grouping[]) =>
    error('data-time', `${rowsAt(rows)} have the same time. ${differing(groupings)}`),
  wrongShape: (rows: number, columns: number, down: Labelled, across: Labelled) =>
    error(
      'wrong-length',
      `The matrix has ${counted(rows, 'row')} and ${counted(columns, 'column')} of values, but "${down.name}" has ${down.labels.length} and "${across.name}" has ${across.labels.length}.`,
    ),
  wrongCount: (values: number, { name, labels }: Labelled) =>
    error('wrong-length', `The file has ${counted(values, 'value')}, but "${name}" has ${labels.length}.`),
  whichColumn: (headings: readonly string[]) =>
    error(
      'data-column',
      headings.length > 0
        ? `The values could be in the columns ${listed(headings)}. Name one under "column".`
        : 'No column is left to hold the values.',
    ),

  respelt: (cell: Cell, label: string, isDate: boolean) =>
    info(
      'data-label',
      `${at(cell)} is read as the label ${quote(label)}, ${isDate ? 'which a spreadsheet turns into a date' : 'the same ages in whole years'}.`,
    ),
  sameOrder: (unlabelled: 'rows' | 'columns') =>
    info(
      'data-label',
      `The ${unlabelled} have no labels, and are read in the order of the ${unlabelled === 'rows' ? 'columns' : 'rows'}, which is not that of the index.`,
    ),
  inOrder: ({ name }: Labelled) =>
    info('data-label', `No column holds the labels of "${name}", so the rows are read in the order of its labels.`),
  columnsTaken: (pairs: readonly (readonly [index: string, column: string])[]) =>
    info(
      'data-label',
      `The labels of ${listInWords(pairs.map(([index, column]) => `"${index}" are read from column ${quote(column)}`))}. Say so, or otherwise, with "by": ${JSON.stringify(pairs.map(([, column]) => column))}.`,
    ),
  columnsAside: (headings: readonly string[], { name }: Labelled) =>
    info('data-left-out', `No label of "${name}" is ${listed(headings)}, so that is not read.`),
};
