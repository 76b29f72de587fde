import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { namesIn, symbolsOf } from '../../expression/traverse';
import { arrayNamed, byBareName } from '../../model/arrays';
import { formulasBesideRates } from '../../model/events';
import type { Declared, Formula, Model } from '../../model/model';
import { mayBeInZeroTerms } from '../../model/zeros';

/** An array is in use if any element is: no flow reads the diagonal of a travel matrix, or the last rate of ageing. */
function unused(model: Model, declared: readonly Declared[], used: ReadonlySet<string>) {
  return [...byBareName(model, declared)].flatMap(([name, elements]) =>
    mayBeInZeroTerms(model, name) || elements.some((each) => used.has(each.name))
      ? []
      : { name, range: arrayNamed(model, name)?.range ?? elements[0].range },
  );
}

/** A control's cost alone gives it no effect; a constraint may. */
export function unusedControls(model: Model): Finding[] {
  const { compartments, constraints, controls, objective } = model;
  const used = symbolsOf([
    ...compartments.map(({ derivative }) => derivative),
    ...formulasBesideRates(model).map(({ expr }) => expr),
    ...constraints.map(({ value }) => value.expr),
    ...(objective.peak ? [objective.peak.expr] : []),
  ]);
  return unused(model, controls, used).map(({ name, range }) => ({ range, problem: problems.unusedControl(name) }));
}

export function unusedParameters(model: Model): Finding[] {
  const exprs = [
    ...formulasOf(model).flatMap((formula) => formula?.expr ?? []),
    ...model.parameters.flatMap(({ distribution }) => distribution?.args ?? []),
  ];
  const used = new Set([
    ...namesIn(exprs),
    ...model.strategies.flatMap(({ parameters }) => [...parameters.keys()]),
    ...model.events.flatMap(({ set }) => [...set.keys()]),
    ...(model.fit?.estimate ?? []).map(({ value }) => value),
    ...model.claims.flatMap(({ name }) => arrayNamed(model, name)?.elements ?? name),
    // These have a warning of their own.
    ...[model, ...model.strategies].flatMap(({ choose }) => choose),
  ]);
  return unused(model, model.parameters, used).map(({ name, range }) => ({
    range,
    problem: problems.unusedParameter(name),
  }));
}

function formulasOf(model: Model): (Formula | undefined)[] {
  const { time, objective, costEffectiveness } = model;
  return [
    ...[time.start, time.end, time.period, objective.running, objective.terminal, objective.peak],
    ...[costEffectiveness.burden, costEffectiveness.discountRate],
    ...[...model.parameters, ...model.constraints].flatMap(({ value, min, max }) => [value, min, max]),
    ...model.compartments.flatMap((each) => [each.initial, each.equation, each.diseaseFree, each.newInfections]),
    ...formulasBesideRates(model),
    ...model.definitions.map(({ value }) => value),
    ...model.flows.flatMap(({ rate, changes }) => [rate, ...(changes?.values() ?? [])]),
    ...model.controls.flatMap(({ min, max, baseline, cost, hold, maxRate }) => [
      min,
      max,
      baseline,
      cost,
      hold,
      maxRate,
    ]),
    ...model.strategies.flatMap(({ fixed, parameters }) => [...fixed.values(), ...parameters.values()]),
    ...(model.fit?.observe ?? []).map(({ quantity }) => quantity),
    ...model.claims.map(({ is }) => is),
  ];
}
