import { didYouMean } from '../../text/closest-name';
import { formatCount } from '../../text/format-number';
import { counted, quotedList } from '../../text/list';
import { error, warning } from '../diagnostic';

const LABELS_SHOWN = 6;

export const indexProblems = {
  invalidLength: (length: number) =>
    error('invalid-index', `An index cannot have ${length} values. Give a whole number from 1, or a list of labels.`),
  invalidLabel: (label: string) =>
    error('invalid-index', `"${label}" cannot be a label. Write some text, on one line, with no space at its ends.`),
  duplicateLabel: (label: string) => error('invalid-index', `The label "${label}" stands twice. Remove or rename one.`),
  circularIndex: (name: string) =>
    error('invalid-index', `"${name}" leads to no index with labels or a length. Give one of them its values.`),
  sameElementNames: (array: string) =>
    error('invalid-index', `Two elements of "${array}" would have one name. Take the commas out of the labels.`),

  unknownIndex: (text: string, indices: readonly string[]) =>
    error(
      'unknown-index',
      indices.length > 0
        ? `"${text}" is neither an index nor a label. The indices are ${quotedList(indices)}.`
        : `"${text}" is not an index. Declare it under "indices", as in "i": ["child", "adult"].`,
    ),
  unknownLabel: (text: string, index: string, labels: readonly string[], guess: string | undefined, isName: boolean) =>
    error(
      'unknown-label',
      `"${text}" is not a label of "${index}", which has ${quotedList(labels, LABELS_SHOWN)}.` +
        (guess === undefined && isName
          ? ` For a second index over these, add "${text}": "${index}" to "indices".`
          : didYouMean(guess)),
    ),
  noSuchPosition: (text: string, index: string, length: number) =>
    error('unknown-label', `"${index}" has no position ${text}. Its positions run from 1 to ${length}.`),
  otherIndex: (index: string, array: string, expected: string) =>
    error('wrong-subscript', `"${array}" runs over "${expected}" in this place, and "${index}" has other values.`),
  invalidSubscript: (text: string) =>
    error(
      'wrong-subscript',
      `"${text}" cannot stand in brackets. Write an index, an index plus or minus a whole number, a label or a position.`,
    ),
  subscriptCount: (array: string, form: string, given: number) =>
    error('wrong-subscript', `"${array}" is declared as ${form}, but has ${counted(given, 'subscript')} here.`),
  bareArray: (array: string, form: string, index?: string) =>
    error(
      'wrong-subscript',
      `"${array}" has indices. Write ${form} for one element${index ? `, or add them up with sum(${index}, ...)` : ''}.`,
    ),
  notIndexed: (name: string) =>
    error('wrong-subscript', `"${name}" has no indices. Remove the square brackets, or multiply with *( ).`),
  indexOrLabel: (text: string) =>
    warning('ambiguous-subscript', `"${text}" is read as the index. For the label, write '${text}'.`),
  positionOrLabel: (text: string, label: string) =>
    warning(
      'ambiguous-subscript',
      `${text} is read as a position, which has the label "${label}". For the label ${text}, write '${text}'.`,
    ),
  labelOrPosition: (text: string, other: string) =>
    warning('ambiguous-subscript', `"${text}" is read by its labels, as results name it. In a formula it is ${other}.`),

  unboundIndex: (index: string) =>
    error(
      'unbound-index',
      `Nothing says which value of "${index}" is meant. Add over it with sum(${index}, ...), or put it in the key.`,
    ),
  invalidSum: (index: string) =>
    error('invalid-sum', `A sum names its index first, and then what to add up, as in sum(${index}, S[${index}]).`),

  wrongLength: (array: string, index: string, length: number, given?: number) =>
    error(
      'wrong-length',
      `"${array}" needs a list of ${length} here, one for each value of "${index}"${given === undefined ? '' : `, and has ${given}`}.`,
    ),
  needlessList: (name: string, indices: number) =>
    error(
      'wrong-length',
      indices === 0
        ? `This key picks one value of "${name}", so it takes no list. A list needs an index in its key, as in "N[i]".`
        : `The lists of "${name}" are nested more deeply than its key has indices. Write one value here.`,
    ),
  missingElements: (elements: readonly string[]) =>
    error('missing-element', `No key gives ${quotedList(elements, LABELS_SHOWN)}. Add one, or a key with an index.`),
  overlappingKeys: (element: string, earlier: string, later: string) =>
    warning('overlapping-keys', `"${earlier}" and "${later}" both give ${element}. The later one is taken.`),
  tooManyTerms: (terms: number, limit: number) =>
    error(
      'limit',
      `With its indices expanded, the model would have ${formatCount(terms)} names and numbers in its formulas, and may have ${formatCount(limit)}. This formula adds the most. Give a sum that repeats a definition of its own, or use fewer groups.`,
    ),
};
