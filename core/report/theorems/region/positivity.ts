import { byArray } from '../../../analysis/reindex';
import { inequalityOf, positivityOf } from '../../../analysis/theorems/region/positivity';
import { isZero, operation, subtract, symbol, ZERO } from '../../../expression/expression';
import { symbolsOf } from '../../../expression/traverse';
import { bareName } from '../../../model/arrays';
import type { Scenario } from '../../../model/scenario';
import type { Block, Theorem } from '../../block';
import { inlineList, phrase, prose } from '../../builders';
import { cite } from '../../references';
import { likeGroups } from '../../tables/groups';
import { maths, TheoremSetter } from '../setter';

export function positivityBlocks(scenario: Scenario, room: number): Block[] {
  const outcome = positivityOf(scenario);
  const set = new TheoremSetter(scenario, room);
  if (!outcome.proof) return [set.failure('Positivity', outcome)];
  const { setting, faces, walls, divisors, rough } = outcome.proof;
  const { states } = setting.model;
  const within = walls.length > 0 ? phrase` and ${set.list(walls.map(inequalityOf))}` : [];
  const names = set.newNames(walls.map(({ total }) => total));
  const defined = set.list(
    divisors.map((each) => operation(setting.signs.atLeastZero(each)?.length === 0 ? '>' : '!=', each, ZERO)),
  );

  const statement = prose`${set.hypothesis(setting.model, outcome.assumptions)}
    ${names.length > 0 ? phrase`Write ${inlineList(names)}. ` : []}If no compartment is negative${within} at the start, then the
    same holds for as long as the solution exists${divisors.length > 0 ? phrase` with ${defined}` : []}.`;

  // The elements of an array have one row with indices if they are alike. Otherwise the first stands for them.
  const { model } = scenario;
  const statements = byArray(
    model,
    states.map((name, i) => ({ name, expr: faces[i] })),
  );
  const arrays = likeGroups(model, statements, ({ name }) => [name]);
  const sampled = arrays.flatMap(([{ name }, ...others]) => (others.length > 0 ? set.name(bareName(model, name)) : []));
  const faceRows = arrays.map(([{ name, expr }]) => {
    const rate = set.rate(symbol(name));
    const left = {
      latex: `\\left.${rate.latex}\\right|_{${set.nameOf(name)} = 0}`,
      text: `at ${name} = 0: ${rate.text}`,
    };
    return isZero(expr) ? set.chain(left, ['=', ZERO]) : set.chain(left, ['=', expr], ['≥', ZERO]);
  });
  const wallRows = walls.map(({ total, level, rate }) => {
    const moves = states.some((name) => symbolsOf([level]).has(name));
    return set.chain(set.rate(moves ? subtract(total, level) : total), ['=', rate]);
  });
  const edges = inlineList(walls.map(({ total, level }) => maths`${set.of(total)} = ${set.of(level)}`));
  const proof: Theorem['proof'] = [
    prose`${
      rough.length > 0
        ? phrase`Along a given solution, regard ${set.list(rough)} as ${rough.length > 1 ? 'functions' : 'a function'} of time. Then the`
        : 'The'
    } rates are locally Lipschitz in the compartments${divisors.length > 0 ? phrase` where ${defined}` : []}, so solutions are
      unique. Where one compartment is 0 and no other is negative${walls.length > 0 ? phrase`, with ${set.list(walls.map(inequalityOf))}` : []},`,
    ...set.equations('positivity-faces', faceRows),
    ...(sampled.length > 0 ? [prose`The same was shown for every other element of ${inlineList(sampled)}.`] : []),
    ...(walls.length > 0
      ? [
          prose`Moreover,`,
          ...set.equations('positivity-walls', wallRows),
          prose`which is at most 0 on the part of the boundary with ${edges}${walls.length > 1 ? ', respectively' : ''}.`,
        ]
      : []),
    prose`So the vector field never points outward on the boundary of ${walls.length > 0 ? 'this region' : 'the non-negative orthant'},
      which is therefore positively invariant by the theorem of ${cite('nagumo1942')}.`,
  ];
  return [{ kind: 'theorem', id: 'positivity', title: 'Positivity', statement: [statement], proof }];
}
