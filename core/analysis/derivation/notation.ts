import { memoised, namesOf } from '../../collections';
import { PEAK_LEVEL } from '../../control/problem/formulation';
import {
  adjointName,
  compartmentOfAdjoint,
  latexLabel,
  latexName,
  splitElement,
  splitSymbol,
  verbatimLatexName,
} from '../../expression/latex-names';
import { symbol, TIME, type Expr } from '../../expression/expression';
import { bracketed, printLatex } from '../../expression/print-latex';
import { arrayNamed, byBareName } from '../../model/arrays';
import type { Model } from '../../model/model';
import { declaredForm } from '../../model/template';
import { END_KEY } from '../../model/values';
import { splitPartialName } from './partials';
import { numberOfMultiplier, splitDerivedName } from './problem';
import { shiftedTime, shiftsOf, WINDOW, type Shifts } from './shifts';

/** The symbols of a derivation, chosen so that none looks like a name of the model's own. */
export interface Notation {
  /** The LaTeX of any name: the user's, an adjoint's, a multiplier's or a named derivative's. */
  nameOf: (name: string) => string;
  /** The letter of the adjoints. */
  adjoint: string;
  hamiltonian: string;
  objective: string;
  endTime: string;
  switchingFunction: string;
  switchTime: string;
  /** The χ of an advanced term. */
  window: string;
  shifts: Shifts;
}

export const notationOf = memoised((model: Model): Notation => {
  const spelledOut = lookalikesIn(model);
  const names = [...bareNamesIn(model).keys()];
  const own = new Map([
    ...namesOf(model.indices).map((name) => [name, latexLabel(name)] as const),
    ...names.map((name) => [name, spelledOut.has(name) ? verbatimLatexName(name) : latexName(name)] as const),
  ]);
  const letters = new Set([...own.keys()].map((name) => latexName(splitSymbol(name).base)));
  const choose = (...candidates: string[]): string => {
    const letter = candidates.find((each) => !letters.has(each)) ?? `\\mathsf{${candidates[0]}}`;
    letters.add(letter);
    return letter;
  };
  const adjoint = choose('\\lambda', '\\psi', '\\xi', '\\zeta', 'p', '\\chi', '\\Psi', '\\ell');
  const multiplier = choose('\\nu', '\\eta', '\\kappa', '\\omega', 'w', '\\Upsilon', '\\varpi');
  own.set(PEAK_LEVEL, choose('P', 'M', '\\mathcal{P}'));

  const endTime = [...own.values()].includes('t_{f}') ? 't_{\\mathrm{final}}' : 't_{f}';
  const shifts = shiftsOf(model);
  const window = choose('\\chi', '\\mathbf{1}');
  const timeAt = (time: Expr, offset: Expr) => printLatex(shiftedTime(time, offset), nameOf);
  own.set(END_KEY, endTime);

  const nameOf = (name: string): string => {
    const shifted = shifts.meaningOf(name);
    if (shifted?.of === WINDOW) return `${window}_{[t_{0},\\, ${timeAt(symbol(END_KEY), shifted.offset)}]}(t)`;
    if (shifted) return `${nameOf(shifted.of)}${bracketed(timeAt(TIME, shifted.offset))}`;
    const compartment = compartmentOfAdjoint(name);
    if (compartment !== undefined && name === adjointName(compartment)) return `${adjoint}_{${nameOf(compartment)}}`;
    const derived = splitDerivedName(name);
    if (derived) return withSuperscript(nameOf(derived.of), `\\mathrm{${derived.field}}`);
    const partial = name.startsWith('∂') ? splitPartialName(name) : undefined;
    if (partial) return `\\frac{\\partial ${nameOf(partial.of)}}{\\partial ${nameOf(partial.by)}}`;
    const [array, labels] = splitElement(name);
    const place = numberOfMultiplier(array);
    if (place) return `${multiplier}_{${[place, ...(labels?.split(',').map(latexLabel) ?? [])].join(',')}}`;
    return own.get(name) ?? (spelledOut.has(array) ? verbatimLatexName(name) : latexName(name));
  };
  return {
    nameOf,
    adjoint,
    hamiltonian: choose('H', '\\mathcal{H}'),
    objective: choose('J', '\\mathcal{J}'),
    endTime,
    window,
    shifts,
    switchTime: choose('\\tau', '\\theta', '\\vartheta'),
    switchingFunction: choose('\\Phi', '\\Psi', '\\Xi', '\\mathcal{S}'),
  };
});

/** A name that has a superscript of its own needs a group. */
export const withSuperscript = (latex: string, mark: string): string =>
  `${latex.includes('^') ? `{${latex}}` : latex}^{${mark}}`;

const bareNamesIn = (model: Model) =>
  byBareName(model, [...model.compartments, ...model.controls, ...model.parameters, ...model.definitions]);

/** `beta1` and `beta_1` are both β₁ on paper, so the later one is spelled out. So is the later of `E1` and `E[k]`. */
function lookalikesIn(model: Model): Set<string> {
  const [taken, lookalikes] = [new Set<string>(), new Set<string>()];
  for (const [name, entries] of bareNamesIn(model)) {
    const array = arrayNamed(model, name);
    const forms = [...namesOf(entries), ...(array ? [declaredForm(array)] : [])].map(latexName);
    if (forms.some((latex) => taken.has(latex))) lookalikes.add(name);
    else for (const latex of forms) taken.add(latex);
  }
  return lookalikes;
}
