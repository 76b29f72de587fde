/** What a model offers to a fit: the quantities that a column may measure, and the parameters to estimate. */
import { distinct, groupBy, namesOf } from '../../collections';
import { TIME_NAME } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { symbolsOf } from '../../expression/traverse';
import { flowGraphOf, rateOf } from '../../flows/flow-graph';
import { arrayNamed, beforeBrackets, byBareName, elementOf, sizeOf } from '../../model/arrays';
import type { Flow, Model, Parameter } from '../../model/model';
import { printFormula, totalOf, writtenName } from '../../model/selection';
import { createScenario } from '../../model/scenario';
import { followersOf } from '../../model/vary';
import type { Option } from './form';

/** Its `value` is its expression. */
export interface Quantity extends Option {
  /** The names by which a column of it might go. */
  names: string[];
}

/** An array's total comes before its elements. A column of an element may be headed by its label. */
function named(model: Model, entries: readonly { name: string; description?: string }[]): Quantity[] {
  const quantity = (value: string, label: string, names: string[], description?: string) => ({
    value,
    label: description ? `${label}: ${description}` : label,
    names: description === undefined ? names : [...names, description],
  });
  return [...byBareName(model, entries)].flatMap(([bare, elements]) => {
    const [{ description }] = elements;
    const array = arrayNamed(model, bare);
    if (!array) return quantity(bare, bare, [bare], description);
    const each = array.elements.map((name) => quantity(writtenName(model, name), name, [name, labelOf(model, name)]));
    return [quantity(totalOf(model, bare), `${bare}, all groups`, [bare], description), ...each];
  });
}

const labelOf = (model: Model, name = ''): string => elementOf(model, name)?.labels.join(',') ?? name;

/** Compartments and definitions. The infected come first, from the last stage, which is the likeliest to be seen. */
export function levelsOf(model: Model): Quantity[] {
  const { compartments, definitions } = model;
  const infected = compartments.filter((each) => each.infected && !each.reservoir).reverse();
  return named(model, distinct([...infected, ...compartments, ...definitions]));
}

/** The rates of the flows, with new infections first, and then the definitions. */
export function ratesOf(model: Model): Quantity[] {
  const graph = flowGraphOf(model);
  const flows = graph.flows.map((flow) => {
    const [from, to] = [flow.from, flow.to].map((i) => (i === undefined ? undefined : model.compartments[i]));
    const written = flow.declared?.rate;
    const value = (!written?.template && written?.text) || printFormula(model, written?.expr ?? rateOf(graph, flow));
    const route = from && to ? `${from.name} → ${to.name}` : from ? `out of ${from.name}` : `into ${to?.name ?? ''}`;
    const meaning = flow.declared?.description ?? (flow.isInfection ? 'new infections' : value);
    const names = [flow.declared?.description, to?.name, to?.description, to && labelOf(model, to.name)].flatMap(
      (name) => name ?? [],
    );
    return {
      value,
      label: `${route}: ${meaning}`,
      names,
      isInfection: flow.isInfection,
      to: flow.to,
      declared: flow.declared,
    };
  });
  // Those of the first population only: infections of people and of mosquitoes do not add up.
  const first = flows.find(({ isInfection }) => isInfection)?.to;
  const arrayOf = (i = -1) => elementOf(model, model.compartments.at(i)?.name ?? '')?.array;
  const isHost = (i: number) => i === first || (arrayOf(first) !== undefined && arrayOf(i) === arrayOf(first));
  const hosts = graph.populations.filter((members) => members.some(isHost)).flat();
  const infections = flows.filter(
    ({ isInfection, to }) => isInfection && (hosts.length === 0 || hosts.some((i) => i === to)),
  );
  const sum = { value: sumOfRates(infections), label: 'All new infections', names: [] };
  const totals = Array.from(
    groupBy(flows, ({ declared }) => (declared?.template ? [declared.template] : [])),
    ([{ from, to }, copies]) => {
      const [source, target] = [from, to].map((end) => (end ? printText(end) : ''));
      const names = [copies[0].declared?.description, beforeBrackets(target)].flatMap((name) => name || []);
      return { value: sumOfRates(copies), label: `${source} → ${target}, all groups`.trim(), names };
    },
  );
  const all = [
    ...(infections.length > 1 ? [sum] : []),
    ...totals,
    ...infections,
    ...flows,
    ...named(model, model.definitions),
  ];
  const seen = new Set<string>();
  return all.filter(({ value }) => !seen.has(value) && seen.add(value));
}

/** The sum of rates, with sum() for a flow of which every copy is among them. */
function sumOfRates(rates: readonly { value: string; declared?: Flow }[]): string {
  const groups = groupBy(rates, (rate) => [rate.declared?.template ?? rate]);
  const terms = [...groups.values()].flatMap((group) => {
    const copies = [...new Map(group.map((rate) => [rate.declared, rate.value])).values()];
    const { template, rate } = group[0].declared ?? {};
    const isWhole = template && rate && template.indices.length > 0 && copies.length === sizeOf(template.indices);
    return isWhole ? `sum(${namesOf(template.indices).join(', ')}, ${rate.text})` : copies;
  });
  return terms.join(' + ');
}

/** The constants that a fit can vary: not those that set the start time. A matrix has too many to list. */
export function estimableOf(model: Model): Parameter[] {
  const scenario = createScenario(model);
  const movesStart = (name: string) => followersOf(scenario, [name]).some((input) => input.name === TIME_NAME);
  const isListed = (name: string) =>
    (elementOf(model, name)?.labels.length ?? 0) < 2 || model.fit?.estimate.some(({ value }) => value === name);
  return model.parameters.filter(
    ({ name, value }) => value.dependence === 'constant' && isListed(name) && !movesStart(name),
  );
}

/** Those that the model estimates already, or else one transmission rate: data seldom identify many more. */
export function likelyEstimatesOf(model: Model, estimable: readonly Parameter[]): string[] {
  if (model.fit) return model.fit.estimate.map(({ value }) => value);
  const graph = flowGraphOf(model);
  const symbolsIn = (isInfection: boolean) =>
    symbolsOf(graph.flows.filter((flow) => flow.isInfection === isInfection).map((flow) => rateOf(graph, flow)));
  const [inInfection, elsewhere] = [symbolsIn(true), symbolsIn(false)];
  // A population's size also stands in the force of infection, but sets an initial value too.
  const initial = symbolsOf(model.compartments.map((compartment) => compartment.initial.expr));
  const names = estimable.map(({ name }) => name);
  const ofInfection = names.filter((name) => inInfection.has(name));
  const own = ofInfection.filter((name) => !elsewhere.has(name) && !initial.has(name));
  return [...ofInfection.filter((name) => /^(?:beta|β)/i.test(name)), ...own, ...ofInfection, ...names].slice(0, 1);
}
