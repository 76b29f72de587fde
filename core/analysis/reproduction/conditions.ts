/** Checks the conditions (A1) to (A5) of van den Driessche and Watmough (2002), and says what R0 has assumed. */
import { reproductionProblems as problems } from '../../diagnostics/catalogue/dynamics';
import { seasonProblems } from '../../diagnostics/catalogue/seasons';
import type { Finding, Problem } from '../../diagnostics/diagnostic';
import { sparseJacobian } from '../../expression/differentiate';
import { evaluate, evaluateAll } from '../../expression/evaluate';
import { TIME_NAME } from '../../expression/expression';
import { dependentNodes } from '../../expression/traverse';
import type { Model, ModelEvent } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { largestOf } from '../../numerics/vector';
import { checkDelays } from './delayed-conditions';
import { extinctPopulations } from './disease-free';
import { infectionFreeOf, turnoverOf } from './infection-free';
import { graphOf, valuationAt } from './inputs';
import { matricesAt, nextGeneration, selfSustaining } from './next-generation';
import type { Reproduction } from './r0-value';
import { localRates } from './settle';
import { splitOf } from './split';

/** A negative entry below this fraction of the largest is rounding error. */
const ROUNDING = 1e-12;
/** `diseaseFree` values are often copied from a paper, with four digits or so. */
const WRITTEN_PRECISION = 1e-3;

const CYCLIC: readonly string[] = ['sin', 'cos', 'mod'];

type Check = (scenario: Scenario, reproduction: Reproduction) => Finding[];

export function checkConditions(scenario: Scenario, reproduction: Reproduction): Finding[] {
  const checks: Check[] = [
    existence,
    givenValues,
    invariance,
    signs,
    hasNewInfections,
    assumptions,
    timing,
    checkDelays,
  ];
  return checks.flatMap((check) => check(scenario, reproduction));
}

export const findingAt = ({ compartments, range }: Model, problem: Problem, compartment?: number): Finding => ({
  problem,
  range: compartment === undefined ? range : compartments[compartment].range,
});

const namesOf = ({ compartments }: Model, indices: readonly number[]): string[] =>
  indices.map((i) => compartments[i].name);

const existence: Check = (scenario, { diseaseFree, r0, periodic }) => {
  const { model } = scenario;
  const { kind, state, start, settled } = diseaseFree;
  const findings: Finding[] = [];
  const report = (indices: readonly number[], problem: (names: string[]) => Problem) => {
    if (indices.length > 0) findings.push(findingAt(model, problem(namesOf(model, indices)), indices[0]));
  };
  // Events can join populations that the rates keep apart.
  const { members = [], populations = [] } = periodic?.equations ?? {};
  const living = populations
    .map((each) => each.map((k) => members[k]))
    .filter((each) => each.some((i) => state[i] > 0));
  const extinct = extinctPopulations(graphOf(scenario), diseaseFree)
    .flat()
    .filter((i) => !living.flat().includes(i));
  report(
    extinct.filter((i) => start[i] > 0),
    problems.extinct,
  );
  report(
    [...graphOf(scenario).naive].filter((i) => start[i] > 0 && state[i] === 0 && !extinct.includes(i)),
    (names) => {
      const atStart = nextGeneration(matricesAt(scenario, start))?.radius ?? 0;
      return r0 < 1 && atStart > 1 ? problems.emptiedAfterOutbreak(names, atStart) : problems.emptied(names);
    },
  );
  if (kind === 'proportions') findings.push(findingAt(model, problems.drifting()));
  const leftOut = infectionFreeOf(graphOf(scenario)).free.filter(
    (i) => settled && !settled.subsystem.members.includes(i),
  );
  report(changing(scenario, state, leftOut), problems.unsettled);
  if (settled && !settled.steady.isStable) {
    const { subsystem, steady } = settled;
    subsystem.bind(scenario);
    const { jacobian } = localRates(subsystem, steady.state);
    const invaders = subsystem.members.filter((i, k) => state[i] === 0 && jacobian[k * (subsystem.size + 1)] > 0);
    findings.push(findingAt(model, problems.unstable(namesOf(model, invaders)), invaders.at(0)));
  }
  const negative = state.findIndex((value) => value < 0);
  if (negative >= 0)
    findings.push(
      findingAt(model, problems.negativeDiseaseFree(model.compartments[negative].name, state[negative]), negative),
    );
  return findings;
};

/** Those of the compartments whose rate at `state` is not zero. */
function changing(scenario: Scenario, state: Float64Array, indices: readonly number[]): number[] {
  const rates = indices.map((i) => infectionFreeOf(graphOf(scenario)).rates[i]);
  const values = evaluateAll([...rates, ...turnoverOf(rates)], valuationAt(scenario, state));
  return indices.filter((_, k) => Math.abs(values[k]) > WRITTEN_PRECISION * values[rates.length + k]);
}

const givenValues: Check = (scenario, { diseaseFree: { kind, state }, periodic }) => {
  const { model } = scenario;
  const { given, free } = infectionFreeOf(graphOf(scenario));
  const held = [...given.keys(), ...(kind === 'unsettled' ? free : [])];
  const moving = changing(scenario, state, held).filter((i) => !periodic?.equations.members.includes(i));
  const ignored = model.compartments.flatMap(({ name, infected, diseaseFree }) =>
    infected && diseaseFree && evaluate(diseaseFree.expr, scenario.valueOf) !== 0
      ? [{ problem: problems.infectedNotZero(name), range: diseaseFree.range }]
      : [],
  );
  return moving.length > 0
    ? [...ignored, findingAt(model, problems.notSteady(namesOf(model, moving)), moving[0])]
    : ignored;
};

/** (A4): without infection, none arises. */
const invariance: Check = (scenario, { diseaseFree: { state, pristine } }) => {
  const { model } = scenario;
  const { infected } = splitOf(graphOf(scenario));
  const imported = changing(scenario, state, infected);
  if (imported.length > 0)
    return [findingAt(model, problems.importation(model.compartments[imported[0]].name), imported[0])];

  const carriers = pristine.emptied.filter((i) => !model.compartments[i].infected);
  const links = sparseJacobian(
    infected.map((i) => infectionFreeOf(graphOf(scenario)).rates[i]),
    namesOf(model, carriers),
  );
  const strengths = evaluateAll(
    links.map(({ value }) => value),
    valuationAt(scenario, state),
  );
  const targets = new Map(
    links.filter((_, k) => strengths[k] > 0).map(({ row, column }) => [carriers[column], infected[row]]),
  );
  return [...targets].map(([source, target]) =>
    findingAt(model, problems.hiddenInfected(model.compartments[source].name, model.compartments[target].name), source),
  );
};

/** (A1), (A2) and (A5): F is not negative, and V is an M-matrix. */
const signs: Check = (scenario, { matrices, generation }) => {
  const { model } = scenario;
  const { size, F, V } = matrices;
  const { infected } = splitOf(graphOf(scenario));
  const noise = ROUNDING * Math.max(largestOf(F), largestOf(V));
  const entryFinding = (at: number, problem: (row: string, column: string) => Problem): Finding[] => {
    const [row, column] = [infected[Math.floor(at / size)], infected[at % size]];
    return [findingAt(model, problem(model.compartments[row].name, model.compartments[column].name), row)];
  };
  const negative = F.findIndex((entry) => entry < -noise);
  if (negative >= 0) return entryFinding(negative, problems.negativeInfections);
  const draining = V.findIndex((entry, at) => at % (size + 1) !== 0 && entry > noise);
  if (draining >= 0) return entryFinding(draining, problems.negativeTransfer);
  const growing = selfSustaining(matrices, generation).map((k) => infected[k]);
  return growing.length > 0
    ? [findingAt(model, problems.growingWithoutInfection(namesOf(model, growing)), growing[0])]
    : [];
};

const hasNewInfections: Check = (scenario) =>
  splitOf(graphOf(scenario)).newTerms.length > 0
    ? []
    : [
        findingAt(
          scenario.model,
          problems.noNewInfections(scenario.model.compartments.some(({ reservoir }) => reservoir)),
        ),
      ];

const assumptions: Check = (scenario, { matrices, periodic }) => {
  const { model, system, start } = scenario;
  const { infected } = splitOf(graphOf(scenario));
  const relevant = [...infected, ...infectionFreeOf(graphOf(scenario)).essential].map((i) => system.derivatives[i]);
  const timed = [...dependentNodes(relevant, (name) => name === TIME_NAME)];
  const atStart = timed.some(({ kind }) => CYCLIC.includes(kind)) ? seasonProblems.noPeriod : problems.timeDependent;
  return [
    ...(timed.length > 0 && !periodic && !model.time.period ? [findingAt(model, atStart(start))] : []),
    ...(matrices.isLimit ? [findingAt(model, problems.notSmooth())] : []),
  ];
};

/** What R0 makes of the period and of each kind of event. */
const timing: Check = (scenario, { periodic, diseaseFree }) => {
  const { model } = scenario;
  const about = (matches: (event: ModelEvent) => unknown, problem: (names: string[]) => Problem): Finding[] => {
    const events = model.events.filter(matches);
    return events.length > 0 ? [{ range: events[0].range, problem: problem(events.map(({ name }) => name)) }] : [];
  };
  const infected = namesOf(model, splitOf(graphOf(scenario)).infected);
  const imports = (periodic?.equations.events ?? []).flatMap(({ event, imports: added }) => {
    const k = evaluateAll(added, valuationAt(scenario, diseaseFree.state)).findIndex((value) => value > 0);
    return k < 0 ? [] : { range: event.range, problem: seasonProblems.importing(event.name, infected[k]) };
  });
  return [
    ...(periodic ? [findingAt(model, seasonProblems.periodic(periodic.period, periodic.averaged))] : []),
    ...about(({ when }) => when, seasonProblems.beforeEvents),
    ...about(({ when, every }) => !when && !every, seasonProblems.oneOff),
    ...about(({ until }) => until, seasonProblems.endless),
    ...imports,
    ...(periodic?.isSound === false ? [findingAt(model, seasonProblems.negative())] : []),
  ];
};
