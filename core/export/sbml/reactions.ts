/** Flows as reactions, and equations as rate rules. */
import { isZero, ONE, ZERO, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { scaled } from '../../model/flow-parts';
import type { Flow } from '../../model/model';
import type { SbmlDocument } from './document';
import { element, listOf } from './xml';

export interface Reactions {
  xml: string[];
  /** By compartment, the reaction that is its equation: a species in a reaction cannot have a rate rule. */
  equations: Map<string, string>;
  /** By the id of the reaction. */
  descriptions: Map<string, string>;
  /** The ids of the stoichiometries that are formulas. */
  stoichiometries: string[];
}

interface Part {
  name: string;
  sign: 1 | -1;
  size: Expr;
}

function partsIn({ from, to, changes = new Map() }: Flow): Part[] {
  const parts = Array.from(changes, ([name, { expr }]): Part => ({ name, ...scaled(expr, ONE) }));
  if (from !== undefined) parts.push({ name: from, sign: -1, size: ONE });
  if (to !== undefined) parts.push({ name: to, sign: 1, size: ONE });
  return parts.filter(({ size }) => !isZero(size));
}

export function writeReactions(document: SbmlDocument): Reactions {
  const { ids, scenario, switched } = document;
  const { flows, compartments } = scenario.model;
  const species = new Set(compartments.map(({ name }) => ids.of(name)));
  const written: Reactions = { xml: [], equations: new Map(), descriptions: new Map(), stoichiometries: [] };
  const reacting = new Set<string>();

  const reference = ({ name, size }: Part, reaction: string, { range }: Flow): string => {
    reacting.add(name);
    const id = size.kind === 'number' ? undefined : ids.fresh(`${ids.of(name)}_in_${reaction}`);
    const varies = [...symbolsOf([size])].some((used) => switched.has(used));
    const stoichiometry = document.assign(id ?? '', { expr: size, range }, varies);
    if (id) written.stoichiometries.push(id);
    return element('speciesReference', { id, species: ids.of(name), stoichiometry, constant: !varies });
  };

  const addReaction = (flow: Flow, isEquation: boolean): string => {
    const parts = partsIn(flow);
    const [reactants, products] = [-1, 1].map((side) => parts.filter(({ sign }) => sign === side));
    const [from, to] = [reactants, products].map((side) => side.slice(0, 3).map(({ name }) => ids.of(name)));
    const title = isEquation ? ['equation', ...to] : to.length > 0 ? [...from, 'to', ...to] : ['from', ...from];
    const id = ids.fresh(title.join('_'));
    if (flow.description) written.descriptions.set(id, flow.description);
    const law = document.write(flow.rate);
    const modifiers = new Set(
      Array.from(law.matchAll(/<ci>(\w+)/g), ([, used]) => used).filter((used) => species.has(used)),
    );
    for (const { name } of parts) modifiers.delete(ids.of(name));
    written.xml.push(
      element('reaction', { id, name: flow.description, reversible: isEquation }, [
        listOf(
          'Reactants',
          reactants.map((part) => reference(part, id, flow)),
        ),
        listOf(
          'Products',
          products.map((part) => reference(part, id, flow)),
        ),
        listOf(
          'Modifiers',
          Array.from(modifiers, (each) => element('modifierSpeciesReference', { species: each })),
        ),
        element('kineticLaw', {}, [law]),
      ]),
    );
    return id;
  };

  for (const flow of flows) addReaction(flow, false);
  for (const { name, range, equation: rate } of compartments) {
    if (!reacting.has(name)) {
      // Without even a rate of 0, it would be read back as a parameter.
      const math = document.write(rate ?? { expr: ZERO, range });
      document.rules.push(element('rateRule', { variable: ids.of(name) }, [math]));
    } else if (rate) written.equations.set(name, addReaction({ to: name, rate, range: rate.range }, true));
  }
  return written;
}
