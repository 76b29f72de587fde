import { OPERATIONS } from '../expression/operators';
import type { Instruction } from './program';

/** One function to be written from a program. Every string here is code made of numbers and indices. */
export interface Routine {
  name: string;
  parameters: string;
  instructions: readonly Instruction[];
  /** Code that fetches an instruction's value from outside, or undefined where the routine computes it. */
  load: (index: number) => string | undefined;
  results: readonly number[];
  store: (position: number, value: string) => string;
  /** Code around the body, whose local variables the body may use. Such a routine is never cut into parts. */
  surround?: (body: string) => string;
}

/** V8 does not optimise a function above 60 kB of bytecode, and takes long over one that is near it. */
const STATEMENTS_PER_PART = 600;

type Step = { computes: number } | { stores: number; value: number };

/** Straight-line code. A long routine is cut into parts, which hand values on through one array. */
export function emitRoutine(routine: Routine): string {
  const { name, parameters } = routine;
  const steps = schedule(routine);
  if (routine.surround) return emitFunction(name, parameters, [routine.surround(emitPart(routine, steps, new Map()))]);
  const parts: Step[][] = [];
  for (let first = 0; first < steps.length; first += STATEMENTS_PER_PART) {
    parts.push(steps.slice(first, first + STATEMENTS_PER_PART));
  }
  const spills = spilledValues(routine, parts);
  const bodies = parts.map((part) => emitPart(routine, part, spills));
  if (bodies.length <= 1) return emitFunction(name, parameters, bodies);
  const calls = bodies.map((_, part) => `${name}${part}(${parameters});`);
  return [
    `const ${name}Spill = new Float64Array(${spills.size});`,
    ...bodies.map((body, part) => emitFunction(`${name}${part}`, parameters, [body])),
    emitFunction(name, parameters, calls),
  ].join('\n');
}

const emitFunction = (name: string, parameters: string, lines: string[]): string =>
  `function ${name}(${parameters}) {\n${lines.join('\n')}\n}`;

/** Each result is stored as soon as it is known, so that few values are alive at once. */
function schedule({ instructions, results, load }: Routine): Step[] {
  const needed = new Set(results);
  const isComputed = (index: number): boolean =>
    needed.has(index) && instructions[index].kind !== 'number' && load(index) === undefined;
  for (let index = instructions.length - 1; index >= 0; index--) {
    if (isComputed(index)) for (const operand of instructions[index].operands) needed.add(operand);
  }
  const steps: Step[] = [];
  let next = 0;
  results.forEach((value, stores) => {
    for (; next <= value; next++) if (isComputed(next)) steps.push({ computes: next });
    steps.push({ stores, value });
  });
  return steps;
}

const operandsOf = ({ instructions }: Routine, step: Step): readonly number[] =>
  'computes' in step ? instructions[step.computes].operands : [step.value];

/** A slot for each value that a later part needs. */
function spilledValues(routine: Routine, parts: Step[][]): Map<number, number> {
  const home = new Map<number, number>();
  const spills = new Map<number, number>();
  parts.forEach((steps, part) => {
    for (const step of steps) {
      if ('computes' in step) home.set(step.computes, part);
      for (const operand of operandsOf(routine, step)) {
        if ((home.get(operand) ?? part) < part && !spills.has(operand)) spills.set(operand, spills.size);
      }
    }
  });
  return spills;
}

function emitPart(routine: Routine, steps: Step[], spills: Map<number, number>): string {
  const lines: string[] = [];
  const declared = new Set<number>();
  const spillOf = (index: number): string => `${routine.name}Spill[${spills.get(index) ?? -1}]`;
  const declare = (index: number, code: string): void => {
    declared.add(index);
    lines.push(`const v${index} = ${code};`);
  };
  const use = (index: number): string => {
    const instruction = routine.instructions[index];
    if (instruction.kind === 'number') return `(${instruction.value})`;
    if (!declared.has(index)) declare(index, routine.load(index) ?? spillOf(index));
    return `v${index}`;
  };
  for (const step of steps) {
    const operands = operandsOf(routine, step).map(use);
    if ('stores' in step) {
      lines.push(routine.store(step.stores, operands[0]));
    } else {
      declare(step.computes, emitOperation(routine.instructions[step.computes], operands));
      if (spills.has(step.computes)) lines.push(`${spillOf(step.computes)} = v${step.computes};`);
    }
  }
  return lines.join('\n');
}

function emitOperation(instruction: Instruction, [a, b, c]: string[]): string {
  switch (instruction.kind) {
    case 'number':
    case 'symbol':
      throw new Error('A leaf is loaded, not computed.');
    case 'table':
      return `tableValue(tables[${instruction.table}], ${a})`;
    case '+':
    case '-':
    case '*':
    case '/':
      return `${a} ${instruction.kind} ${b}`;
    case '^':
      return `${a} ** ${b}`;
    case 'negate':
      return `-${a}`;
    case '<':
    case '<=':
    case '>':
    case '>=':
    case '==':
    case '!=':
      return `${a} ${instruction.kind} ${b} ? 1 : 0`;
    case 'and':
      return `${a} !== 0 && ${b} !== 0 ? 1 : 0`;
    case 'or':
      return `${a} !== 0 || ${b} !== 0 ? 1 : 0`;
    case 'not':
      return `${a} === 0 ? 1 : 0`;
    case 'if':
      return `${a} !== 0 ? ${b} : ${c}`;
    case 'mod':
      return `${a} - ${b} * Math.floor(${a} / ${b})`;
    case 'min':
    case 'max':
      return `Math.${instruction.kind}(${a}, ${b})`;
    case 'polygamma':
      return `operations.polygamma(${a}, ${b})`;
    default: {
      const isNative = Reflect.get(Math, instruction.kind) === OPERATIONS[instruction.kind];
      return `${isNative ? 'Math' : 'operations'}.${instruction.kind}(${a})`;
    }
  }
}
