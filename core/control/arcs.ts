import type { Arc } from './result';
import { controlSizes } from './search/optimality';
import type { Mesh } from './shooting/mesh';

/** A control this close to a bound, relative to its size, rests on it. */
const ON_BOUND = 2e-3;
/** A linear control that is off its bounds for less than this share of the span is only crossing between them. */
const LONGEST_SWITCH = 0.01;

/** Where one control rests on which bound. `between` names the other stretches. */
export function arcsOf(mesh: Mesh, values: Float64Array, control: number, between: 'interior' | 'singular'): Arc[] {
  const { nodes, controls, lower, upper } = mesh;
  const near = ON_BOUND * controlSizes(mesh, values)[control];
  const kindAt = (k: number): Arc['kind'] => {
    const i = k * controls + control;
    if (values[i] - lower[i] <= near) return 'min';
    return upper[i] - values[i] <= near ? 'max' : between;
  };
  const arcs: Arc[] = [];
  for (let k = 0; k + 1 < nodes.length; k++) {
    extend(arcs, { kind: kindAt(k) === kindAt(k + 1) ? kindAt(k) : between, from: nodes[k], to: nodes[k + 1] });
  }
  return arcs;
}

/** The same arcs with each brief crossing replaced by the instant switch that has the same integral. */
export function withSharpSwitches(mesh: Mesh, values: Float64Array, control: number, arcs: readonly Arc[]): Arc[] {
  const span = mesh.nodes[mesh.nodes.length - 1] - mesh.nodes[0];
  const sharp: Arc[] = [];
  arcs.forEach((arc, index) => {
    const { kind, from, to } = arc;
    if (kind === 'min' || kind === 'max' || to - from > LONGEST_SWITCH * span) {
      extend(sharp, arc);
      return;
    }
    const before = (arcs[index - 1] ?? arcs[index + 1]).kind;
    const after = (arcs[index + 1] ?? arcs[index - 1]).kind;
    const timeAtMax = integralOfShare(mesh, values, control, arc);
    const at = before === 'max' ? from + timeAtMax : to - timeAtMax;
    extend(sharp, { kind: before, from, to: at });
    extend(sharp, { kind: after, from: at, to });
  });
  return sharp;
}

function extend(arcs: Arc[], arc: Arc): void {
  const last = arcs.at(-1);
  if (last?.kind === arc.kind) last.to = arc.to;
  else arcs.push({ ...arc });
}

function integralOfShare(
  { nodes, controls, lower, upper }: Mesh,
  values: Float64Array,
  control: number,
  arc: Arc,
): number {
  const shareAt = (k: number): number => {
    const i = k * controls + control;
    return (values[i] - lower[i]) / (upper[i] - lower[i]) || 0;
  };
  let total = 0;
  for (let k = nodes.indexOf(arc.from); nodes[k] < arc.to; k++) {
    total += ((nodes[k + 1] - nodes[k]) * (shareAt(k) + shareAt(k + 1))) / 2;
  }
  return total;
}
