/**
 * Gillespie's direct method (1977) as one generated loop, for a few reactions whose rates do not vary in time. The time
 * to the next reaction is exponential with the total rate, and each is that reaction in proportion to its rate.
 */
import { cached, memoised } from '../collections';
import { divide, multiply, ONE, TIME_NAME, type Expr } from '../expression/expression';
import { symbolsOf } from '../expression/traverse';
import { generateFrom, type Generated } from '../kernel/generate';
import { toProgram } from '../kernel/program';
import type { System } from '../model/system';
import { onLattice, type Jump, type JumpProcess } from './process';
import type { Run, Stepper } from './run';

/** Every rate is worked out at every step. Beyond these sizes the rejection method is faster. */
const MAX_REACTIONS = 32;
const MAX_OPERATIONS = 400;
/** V8 would optimise a longer loop while in it, and such code boxes its variables at every step. */
const STEPS_PER_CALL = 256;

/** `numbers` has the units of the compartments, and then the amounts of all the jumps. */
type Loop = Generated<[state: Run, stop: number, most: number, numbers: Float64Array, snap: typeof onLattice]>;

/** By the shape of the reactions, which most values of the parameters share. */
const loopsOf = memoised<System, Map<string, Loop>>(() => new Map());

/** Undefined for a process that does not qualify. `conditions` are those of the events. */
export function directMethod(run: Run, conditions: readonly Expr[]): Stepper | undefined {
  const { process } = run;
  const { scenario, jumps, rates, variables, units } = process;
  if (process.variesInTime || jumps.length > MAX_REACTIONS) return undefined;
  const inputs = new Map([[TIME_NAME, 't'], ...variables.map((name, i) => [name, `x${i}`] as const)]);
  // A division takes as long as the rest of a small model's rates, and the reciprocal of a constant is worked out once.
  const withoutDivision = (rate: Expr): Expr =>
    rate.kind === '/' && ![...symbolsOf([rate.args[1]])].some((name) => inputs.has(name))
      ? multiply(rate.args[0], divide(ONE, rate.args[1]))
      : rate;
  const program = toProgram([...conditions, ...rates.map(withoutDivision)], (name) => inputs.has(name));
  if (program.instructions.filter(({ varies }) => varies).length > MAX_OPERATIONS) return undefined;

  const store = (position: number, value: string) => {
    const k = position - conditions.length;
    return k < 0 ? emitWatch(position, value) : emitRate(jumps[k], k, value);
  };
  const choice = emitChoice(process);
  const loop = cached(loopsOf(scenario.system), JSON.stringify([program, choice]), () =>
    generateFrom(program, scenario.system.constants, {
      parameters: 'state, stop, most, numbers, snap',
      inputs,
      store,
      surround: (body) => emitLoop(process, body, choice),
    }),
  );
  const prepared = loop.prepare(scenario.constants);
  const numbers = Float64Array.from([...units, ...jumps.flatMap(({ amounts }) => amounts)]);
  return {
    reset: () => undefined,
    advance: (stop, most) => loop.run(prepared, run, stop, Math.min(most, STEPS_PER_CALL), numbers, onLattice),
  };
}

const emitWatch = (event: number, condition: string): string =>
  `if (steps > 0 && (${condition} !== 0) !== (holds[${event}] !== 0)) break;`;

/** s1, s2, ... are the partial sums of the rates. `checked` reads the reaction's compartments, and gives 0 or throws. */
function emitRate({ places }: Jump, k: number, rate: string): string {
  const irregular = [...places.map((i) => `x[${i}] = x${i}`), `state.checked(${k}, ${rate}, t)`, '0'].join(', ');
  return `const s${k + 1} = s${k} + (${rate} >= 0 && ${rate} < Infinity ? ${rate} : (${irregular}));`;
}

function emitLoop({ variables, units, jumps }: JumpProcess, rates: string, choice: string): string {
  const total = `s${jumps.length}`;
  const numbers = [...units, ...jumps.flatMap(({ amounts }) => amounts)];
  return `
const { x, holds, random } = state;
${variables.map((_, i) => `let x${i} = x[${i}];`).join(' ')}
${numbers.map((_, j) => `const n${j} = numbers[${j}];`).join(' ')}
const end = +stop;
let t = +state.time, wait = +state.wait, steps = 0, infections = 0;
while (steps < most) {
const s0 = 0;
${rates}
const left = ${total} * (end - t);
if (wait >= left) { wait -= left; t = end; break; }
t += wait / ${total};
steps++;
const pick = random.uniform() * ${total};
wait = random.exponential();
${choice}
}
${variables.map((_, i) => `x[${i}] = x${i};`).join(' ')}
state.time = Math.min(t, end);
state.wait = wait;
state.steps += steps;
state.reactions += steps;
state.finalSize += infections;`;
}

/** What `Run.react` does, written out for each reaction. */
function emitChoice({ jumps, units, isFractional, infected, infectedPeople }: JumpProcess): string {
  let next = units.length;
  const people = infectedPeople.map((i) => `x${i}`).join(' + ');
  const isExtinct = infected.map((i) => `x${i} === 0`).join(' && ');
  const branches = jumps.map(({ places, amounts, isInfection }, k) => {
    const lines = places.map((i, j) => {
      const sum = `x${i} + n${next++}`;
      const change = `x${i} = ${isFractional[i] ? `snap(${sum}, n${i})` : sum}`;
      return amounts[j] > 0 ? `${change};` : `if ((${change}) < 0) throw state.overdrawn(${k}, ${i}, t);`;
    });
    const fills = (among: readonly number[]) => places.some((i, j) => amounts[j] > 0 && among.includes(i));
    if (isInfection) lines.push('infections++;');
    if (fills(infectedPeople)) lines.push(`if (${people} > state.peak) state.peak = ${people}, state.peakTime = t;`);
    if (fills(infected)) lines.push('state.extinctionTime = NaN;');
    else if (places.some((i) => infected.includes(i))) lines.push(`if (${isExtinct}) state.extinctionTime = t;`);
    return `${k + 1 < jumps.length ? `if (pick < s${k + 1}) ` : ''}{\n${lines.join('\n')}\n}`;
  });
  return branches.join(' else ');
}
