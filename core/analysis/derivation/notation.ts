import { memoised, namesOf } from '../../collections';
import { PEAK_LEVEL } from '../../control/problem/formulation';
import {
  adjointName,
  compartmentOfAdjoint,
  latexName,
  splitSymbol,
  verbatimLatexName,
} from '../../expression/latex-names';
import type { Model } from '../../model/model';
import { splitPartialName } from './partials';
import { numberOfMultiplier } from './problem';

/** The symbols of a derivation, chosen so that none looks like a name of the model's own. */
export interface Notation {
  /** The LaTeX of any name: the user's, an adjoint's, a multiplier's or a named derivative's. */
  nameOf: (name: string) => string;
  hamiltonian: string;
  objective: string;
  endTime: string;
  switchingFunction: string;
  switchTime: string;
}

export const notationOf = memoised((model: Model): Notation => {
  const names = namesOf(model.compartments, model.controls, model.parameters, model.definitions);
  const own = distinctNames(names);
  const letters = new Set(names.map((name) => latexName(splitSymbol(name).base)));
  const choose = (...candidates: string[]): string => {
    const letter = candidates.find((each) => !letters.has(each)) ?? `\\mathsf{${candidates[0]}}`;
    letters.add(letter);
    return letter;
  };
  const adjoint = choose('\\lambda', '\\psi', '\\xi', '\\zeta', 'p', '\\chi', '\\Psi', '\\ell');
  const multiplier = choose('\\nu', '\\eta', '\\kappa', '\\omega', 'w', '\\Upsilon', '\\varpi');
  own.set(PEAK_LEVEL, choose('P', 'M', '\\mathcal{P}'));

  const nameOf = (name: string): string => {
    const compartment = compartmentOfAdjoint(name);
    if (compartment !== undefined && name === adjointName(compartment)) return `${adjoint}_{${nameOf(compartment)}}`;
    const partial = splitPartialName(name);
    if (partial) return `\\frac{\\partial ${nameOf(partial.of)}}{\\partial ${nameOf(partial.by)}}`;
    const place = numberOfMultiplier(name);
    return place ? `${multiplier}_{${place}}` : (own.get(name) ?? latexName(name));
  };
  return {
    nameOf,
    hamiltonian: choose('H', '\\mathcal{H}'),
    objective: choose('J', '\\mathcal{J}'),
    endTime: [...own.values()].includes('t_{f}') ? 't_{\\mathrm{final}}' : 't_{f}',
    switchTime: choose('\\tau', '\\theta', '\\vartheta'),
    switchingFunction: choose('\\Phi', '\\Psi', '\\Xi', '\\mathcal{S}'),
  };
});

/** `beta1` and `beta_1` are both β₁ on paper, so the later one is spelled out. */
function distinctNames(names: readonly string[]): Map<string, string> {
  const taken = new Set<string>();
  return new Map(
    names.map((name) => {
      const latex = taken.has(latexName(name)) ? verbatimLatexName(name) : latexName(name);
      taken.add(latex);
      return [name, latex];
    }),
  );
}
