/** One derivation of R0 in closed form, guided by the numerical answer at a point in general position. */
import { constant, negated, type Term } from '../../../algebra/terms';
import type { JacobianEntry } from '../../../expression/differentiate';
import { evaluateAll, type Valuation } from '../../../expression/evaluate';
import { apply, negate, number, TIME_NAME, ZERO, type Expr } from '../../../expression/expression';
import { isComparison } from '../../../expression/operators';
import { dependentNodes, fold, postOrder, substitute, symbolsOf, withArguments } from '../../../expression/traverse';
import { compartmentIndices } from '../../../flows/rate-terms';
import { infectionFreeOf } from '../infection-free';
import { graphOf, layoutOf, valuationAt, type Inputs } from '../inputs';
import { symbolicMatricesOf } from '../next-generation';
import type { Reproduction } from '../r0-value';
import { splitOf } from '../split';
import { Fractions, isNothing, NOTHING, productOf } from './fractions';
import { eliminate, Generations, type Matrix } from './generations';
import { Namer } from './naming';
import { solveSteadyState } from './steady-state';
import { Translator } from './translate';

/** The weights of a conserved total are whole numbers or simple fractions, up to rounding. */
const WEIGHT_DIGITS = 11;

/** Subterms are named nodes. A compartment's symbol stands for a disease-free level without a closed form. */
export interface Derivation {
  r0: Expr;
  /** By compartment. Those that never settle are left out. */
  diseaseFree: Map<string, Expr>;
  F: Expr[][];
  V: Expr[][];
  /** Where R0 is a sum: the part of each infectious compartment. */
  routes: Map<string, Expr>;
  meanings: ReadonlyMap<string, string>;
  branches: Branches;
}

interface Setting {
  witness: Inputs;
  reproduction: Reproduction;
  /** What to write for time, controls and anything else that the formula must not hold. */
  fixed: ReadonlyMap<string, Expr>;
  /** Each compartment's initial value, in the parameters. */
  initial: ReadonlyMap<string, Expr>;
}

export function derive(setting: Setting): Derivation {
  return new Deriver(setting).run();
}

export function deriveDiseaseFree(setting: Setting): Map<string, Expr> {
  return new Deriver(setting).writtenLevels();
}

/**
 * The entry of K in a row of F, for those who enter the first of the compartments in `block` and reach no others.
 * Unless `withLevels`, each compartment stands for its disease-free level.
 */
export function deriveEntry(setting: Setting, row: number, block: readonly number[], withLevels: boolean): Expr {
  return new Deriver(setting).entry(row, block, withLevels);
}

class Deriver {
  private readonly fractions: Fractions;
  private readonly translator: Translator;
  private readonly branches: Branches;
  private readonly names: readonly string[];
  /** `fixed`, and 0 for the compartments that are empty. */
  private readonly known: Map<string, Expr>;

  private pristine: Term[] | undefined;

  constructor(private readonly setting: Setting) {
    const { witness, reproduction, fixed } = setting;
    const { constants, states } = layoutOf(witness.model);
    const { state } = reproduction.diseaseFree;
    const valueOf = valuationAt(witness, state);
    this.names = states;
    this.fractions = new Fractions(valueOf);
    this.translator = new Translator(this.fractions, new Map([...constants, ...states].map((name, k) => [name, k])));
    this.branches = new Branches(valueOf, (name) => compartmentIndices(witness.model).has(name));
    this.known = new Map([...fixed, ...states.flatMap((name, i) => (state[i] === 0 ? [[name, ZERO] as const] : []))]);
  }

  run(): Derivation {
    const { model } = this.setting.witness;
    const infected = splitOf(graphOf(this.setting.witness)).infected.map((i) => this.names[i]);
    const levels = this.diseaseFree();
    const namer = new Namer(model, this.translator, infected);
    const [F, V] = this.matrices(namer.nameRoots(levels), infected.length);
    namer.nameExits(V.map((row, k) => row[k]));
    const strains = new Generations(this.fractions).strainsOf(F, V);
    const routes = strains.flatMap(({ radius }) => (radius.kind === 'single' ? [...(radius.routes ?? [])] : []));
    const written = (matrix: Matrix) => matrix.map((row) => row.map((entry) => namer.write(entry)));
    return {
      r0: namer.writeStrains(strains),
      diseaseFree: this.writtenLevels(levels),
      F: written(F),
      V: written(V),
      routes: new Map(strains.length === 1 ? routes.map(([k, term]) => [infected[k], namer.write(term)]) : []),
      meanings: namer.meanings,
      branches: this.branches,
    };
  }

  entry(row: number, block: readonly number[], withLevels: boolean): Expr {
    const levels = withLevels ? this.diseaseFree() : new Map<string, Term>();
    const part = (entries: readonly JacobianEntry[], rows: readonly number[]) => {
      const own = entries.filter((each) => rows.includes(each.row) && block.includes(each.column));
      const terms = this.read(
        own.map(({ value }) => value),
        levels,
      );
      return rows.map((i) =>
        block.map((j) => terms[own.findIndex((each) => each.row === i && each.column === j)] ?? NOTHING),
      );
    };
    const { F, V } = symbolicMatricesOf(graphOf(this.setting.witness));
    const start = block.map((_, k) => (k === 0 ? constant(1) : NOTHING));
    const [sojourns] = eliminate(this.fractions, part(V, block), [start]).solutions;
    const routes = part(F, [row])[0].map((rate, k) => productOf(rate, sojourns[k]));
    return this.translator.write(this.fractions.addShortest(routes.filter((route) => !isNothing(route))));
  }

  writtenLevels(levels = this.diseaseFree()): Map<string, Expr> {
    return new Map([...levels].map(([name, level]) => [name, this.translator.write(level)]));
  }

  private read(exprs: readonly Expr[], levels: ReadonlyMap<string, Term>, known = this.known): Term[] {
    return this.translator.read(substitute(this.branches.resolve(exprs), known), levels);
  }

  /** For expressions in which a compartment means its initial value. */
  private readAtStart(exprs: readonly Expr[]): Term[] {
    const { initial, fixed } = this.setting;
    return this.read(substitute(exprs, initial), new Map(), new Map(fixed));
  }

  private matrices(levels: ReadonlyMap<string, Term>, size: number): Matrix[] {
    const { F, V } = symbolicMatricesOf(graphOf(this.setting.witness));
    return [F, V].map((entries) => {
      const matrix = Array.from({ length: size }, () => new Array<Term>(size).fill(NOTHING));
      const exprs = entries.map(({ value }) => value);
      const terms = this.read(exprs, levels);
      entries.forEach(({ row, column }, k) => (matrix[row][column] = terms[k]));
      return matrix;
    });
  }

  private diseaseFree(): Map<string, Term> {
    const { witness, reproduction } = this.setting;
    const { settled, state } = reproduction.diseaseFree;
    const { given, essential } = infectionFreeOf(graphOf(witness));
    const solved = settled ? this.settle(settled) : new Map<string, Term>();
    const levelOf = (name: string, i: number): Term | undefined => {
      const expr = given.get(i);
      if (expr) return this.readAtStart([expr])[0];
      if (settled ? settled.subsystem.members.includes(i) : essential.has(i))
        return settled ? (solved.get(name) ?? NOTHING) : this.start()[i];
      return witness.model.compartments[i].infected && state[i] === 0 ? NOTHING : undefined;
    };
    return new Map(
      this.names.flatMap((name, i) => {
        const level = levelOf(name, i);
        return level ? [[name, level] as const] : [];
      }),
    );
  }

  private settle({ subsystem, steady }: NonNullable<Reproduction['diseaseFree']['settled']>): Map<string, Term> {
    const { members, rates } = subsystem;
    const filled = members.flatMap((i, k) => (steady.state[k] === 0 ? [] : [{ name: this.names[i], rate: rates[k] }]));
    const unknowns = new Map(filled.map(({ name }) => [name, this.translator.variable(name)]));
    const exprs = filled.map(({ rate }) => rate);
    // A parameter that is 0 at the witness is held there, and must not become a divisor.
    const zeros = [...symbolsOf(exprs)].filter(
      (name) => !unknowns.has(name) && this.setting.witness.valueOf(name) === 0,
    );
    const known = new Map([...this.known, ...zeros.map((name) => [name, number(0)] as const)]);
    const totals = steady.bordered.laws.map((law) => this.conservation(law, members, unknowns));
    return solveSteadyState(this.translator, [...this.read(exprs, unknowns, known), ...totals], [...unknowns.keys()]);
  }

  /** What a conserved total is now, less what it was at the start. */
  private conservation(law: Float64Array, members: readonly number[], unknowns: ReadonlyMap<string, Term>): Term {
    const largest = Math.max(...law.map(Math.abs));
    const weighted = (levelOf: (i: number) => Term) =>
      members.map((i, k) => productOf(constant(Number((law[k] / largest).toFixed(WEIGHT_DIGITS))), levelOf(i)));
    const total = this.fractions.addAsWritten(weighted((i) => this.start()[i]));
    return this.fractions.add([...weighted((i) => unknowns.get(this.names[i]) ?? NOTHING), negated(total)]);
  }

  /** Where the search for the disease-free state began, in symbols. */
  private start(): Term[] {
    return (this.pristine ??= this.readAtStart(this.setting.reproduction.diseaseFree.pristine.levels));
  }
}

/** Takes each switch on the state as it stands at the disease-free state. */
class Branches {
  /** The comparisons that were decided, and how. */
  private readonly decided = new Map<Expr, number>();
  /** Whether some switch could stand otherwise at other positive values, unlike N > 0. */
  isConditional = false;

  constructor(
    private readonly witness: Valuation,
    private readonly isState: (name: string) => boolean,
  ) {}

  /** Also writes definitions out. Switches on parameters alone stay. */
  resolve(exprs: readonly Expr[]): Expr[] {
    const moving = dependentNodes(exprs, (name) => name === TIME_NAME || this.isState(name));
    const nodes = postOrder(exprs);
    const values = new Map(evaluateAll(nodes, this.witness).map((value, k) => [nodes[k], value]));
    const holds = (condition: Expr, [a, b]: readonly Expr[]): boolean => {
      const [outcome] = evaluateAll([condition], this.witness);
      this.decided.set(condition, outcome);
      if (values.get(a) && values.get(b)) this.isConditional = true;
      return outcome !== 0;
    };
    return fold<Expr>(exprs, (node, args) => {
      const [a, b] = node.args;
      if (node.kind === 'named') return args[0];
      // Differentiation guards some slopes with a test against this very node.
      const isGuard = node.kind === '==' && b === ZERO;
      if (!moving.has(node) && !isGuard) return withArguments(node, args);
      if (isComparison(node.kind)) return number(Number(holds(node, [a, b])));
      if (node.kind === 'min') return args[holds(apply('<=', a, b), [a, b]) ? 0 : 1];
      if (node.kind === 'max') return args[holds(apply('>=', a, b), [a, b]) ? 0 : 1];
      if (node.kind === 'abs') return holds(apply('>=', a, ZERO), [a, a]) ? args[0] : negate(args[0]);
      return withArguments(node, args);
    });
  }

  /** Whether every switch stands at another point as it does at the witness. */
  standAt(valueOf: Valuation): boolean {
    const outcomes = [...this.decided.values()];
    return evaluateAll([...this.decided.keys()], valueOf).every((outcome, k) => outcome === outcomes[k]);
  }
}
