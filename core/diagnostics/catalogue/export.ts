import { formatCount } from '../../text/format-number';
import { listInWords } from '../../text/list';
import { error, warning } from '../diagnostic';

export const exportProblems = {
  jumpingRate: (condition: string) =>
    error(
      'script-unsupported',
      `A script cannot solve this problem: a rate or a cost jumps where ${condition} changes, and the adjoint equations do not hold across that. Replace the jump by a steep curve, such as tanh.`,
    ),
  keysBeyondScript: (keys: readonly string[]) =>
    error(
      'script-unsupported',
      `A script cannot express ${listInWords(keys)}. Export a copy of the model without ${keys.length > 1 ? 'them' : 'it'}.`,
    ),
  optimisesWith: (features: readonly string[]) =>
    error(
      'script-unsupported',
      `A script cannot optimise controls in a model with ${listInWords(features)}. To export a run, hold each control at a level with --set, or choose a strategy that optimises none.`,
    ),
  noDelaySolver: () =>
    error(
      'script-unsupported',
      'A script in Python or MATLAB cannot express delays, since SciPy and Octave have no solver for them. One in R can.',
    ),
  tooManySwitches: (most: number) =>
    error('script-unsupported', `A script cannot follow rates that switch more than ${most} times. Shorten the run.`),
  notInSbml: (name: string) =>
    error('sbml-unsupported', `SBML cannot express the function ${name}. Export a copy of the model without it.`),
  sbmlTooLong: (most: number) =>
    error('sbml-unsupported', `As SBML, this formula would have more than ${formatCount(most)} characters.`),
  matlabFileName: (name: string, better: string) =>
    warning(
      'script-file-name',
      `MATLAB cannot run this script under the name "${name}". Rename it, say to "${better}".`,
    ),
  chapterFailed: (title: string, reason: string) =>
    warning('export-incomplete', `"${title}" could not be computed, and the export says so. ${reason}`),
  tooLargeForAll: (titles: readonly string[]) =>
    warning(
      'export-incomplete',
      `The model is too large for every analysis to be run at once, so these are left out: ${titles.join(', ')}. Each has its own command and tab.`,
    ),
  undrawable: (characters: readonly string[]) =>
    warning(
      'latex-characters',
      `pdflatex has no glyph for ${characters.join(' ')}, and prints its code point instead. XeLaTeX or LuaLaTeX can print it, given a font that has it.`,
    ),
};
