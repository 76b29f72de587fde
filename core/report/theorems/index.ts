/** The mathematics of a paper's analysis section, in the parts that a report sets apart. `room` is one of `ROOM`. */
import type { NumericEquilibria } from '../../analysis/equilibria/result';
import { variesInTime } from '../../analysis/symbolic-model';
import { requestOf } from '../../analysis/theorems/stability/linearisation';
import type { Scenario } from '../../model/scenario';
import { listInWords } from '../../text/list';
import type { Block, Headline } from '../block';
import { headline, paragraph, prose, section } from '../builders';
import { FormulaSetter } from '../thresholds/formula-sections';
import { bifurcationDirectionBlocks } from './bifurcation-direction';
import { endemicBlocks as endemicFormulaBlocks } from './endemic';
import { existenceBlocks } from './existence';
import { invasionBlocks } from './invasion';
import { endemicStabilityBlocks, jacobianBlocks } from './jacobian';
import { localStabilityBlocks } from './local-stability';
import { globalStabilityBlocks } from './region/global-stability';
import { invariantRegionBlocks } from './region/invariant-region';
import { positivityBlocks } from './region/positivity';
import { TheoremSetter } from './setter';

type Part = (scenario: Scenario, room: number) => Block[];

const inTurn =
  (...parts: Part[]): Part =>
  (scenario, room) =>
    parts.flatMap((part) => part(scenario, room));

/** For the parts that need an infection, no events, and rates that do not vary in time. */
const ofInfection =
  (...parts: Part[]): Part =>
  (scenario, room) =>
    !variesInTime(scenario) &&
    scenario.model.events.length === 0 &&
    scenario.model.compartments.some(({ infected }) => infected)
      ? inTurn(...parts)(scenario, room)
      : [];

export const regionBlocks = inTurn(positivityBlocks, invariantRegionBlocks);
export const diseaseFreeStabilityBlocks = ofInfection(jacobianBlocks, localStabilityBlocks, globalStabilityBlocks);
export const endemicBlocks = ofInfection(endemicFormulaBlocks, endemicStabilityBlocks);
export const thresholdBehaviourBlocks = ofInfection(bifurcationDirectionBlocks);
export { existenceBlocks };

/** What stands beside the numerical equilibria, which the invasion numbers refer to. */
export const symbolicEquilibriaBlocks = (
  scenario: Scenario,
  { equilibria }: NumericEquilibria,
  room: number,
): Block[] => [
  ...section('endemic', 'Endemic equilibria in symbols', endemicBlocks(scenario, room)),
  ...section('invasion', 'Invasion numbers', invasionBlocks(scenario, equilibria, room)),
];

/** What the theorems mean by R0, or why they do not speak of it. */
function reproductionBlocks(scenario: Scenario, room: number): Block[] {
  if (!scenario.model.compartments.some(({ infected }) => infected)) return [];
  if (variesInTime(scenario))
    return [paragraph('The rates depend on time, so there are no equilibria, and no theorems on their stability.')];
  const request = requestOf(scenario);
  const { R0 } = new TheoremSetter(scenario, room);
  const renamed =
    R0.text === 'R0' ? [] : [prose`The model has an R0 of its own, so the basic reproduction number is written ${R0}.`];
  return request ? [...renamed, ...new FormulaSetter(scenario.model, room).reproduction('r0', R0, request)] : [];
}

/** Every theorem, in a paper's order, under a count of those that were proved. */
export function theoremBlocks(scenario: Scenario, room: number): [Headline, ...Block[]] {
  const sections = [
    ...section('region', 'Positivity and boundedness', regionBlocks(scenario, room)),
    ...section('reproduction', 'The basic reproduction number', reproductionBlocks(scenario, room)),
    ...section('disease-free', 'Stability of the disease-free state', diseaseFreeStabilityBlocks(scenario, room)),
    ...section('endemic', 'Endemic equilibria', endemicBlocks(scenario, room)),
    ...section('threshold', 'The bifurcation at R₀ = 1', thresholdBehaviourBlocks(scenario, room)),
    ...section('existence', 'Existence of an optimal control', existenceBlocks(scenario, room)),
  ];
  const proved = sections.flatMap(({ blocks }) =>
    blocks.flatMap((block) => (block.kind === 'theorem' ? block.title : [])),
  );
  const titles = [...new Set(proved)].map((title) => title.charAt(0).toLowerCase() + title.slice(1));
  const meaning = proved.length > 0 ? `Proved in symbols: ${listInWords(titles)}.` : 'None could be proved in symbols.';
  return [headline('theorems', 'Theorems', String(proved.length), meaning), ...sections];
}
