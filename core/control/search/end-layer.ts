import { zeros } from '../../numerics/zeros';
import { ControlLaw } from '../problem/control-law';
import { jumpHalfWidth } from '../shooting/mesh';
import { controlSizes } from './optimality';
import type { MeshSolution } from './solve-on-mesh';

/** A control that ends further than this share of its size from its law has a layer there. */
const VISIBLE = 0.01;

/**
 * In a large population a control may hold its bound until a moment before the end, in a layer too thin for the mesh
 * and for J. One more node lets it end on the value that the transversality condition gives it.
 */
export function withEndLayer(solution: MeshSolution): { nodes: readonly number[]; controls: Float64Array } {
  const { problem, mesh, controls, descent } = solution;
  const { nodes } = mesh;
  if (problem.path.count > 0) return { nodes, controls };
  const { tape } = descent.merit.shooting;
  const [last, at] = [nodes.length - 1, tape.recordOf(tape.steps)];
  const law = new ControlLaw(problem, mesh);
  law.record.set(tape.data.subarray(at, at + problem.width));
  tape.readAdjoint(tape.steps, law.adjoint);

  const sizes = controlSizes(mesh, controls);
  const before = controls.subarray(last * mesh.controls);
  const atEnd = before.map((value, j) => {
    if (descent.metric.curvature[last * mesh.controls + j] === 0) return value;
    law.minimise(last, j);
    return Math.abs(law.control(j) - value) > VISIBLE * sizes[j] ? law.control(j) : value;
  });
  if (atEnd.every((value, j) => value === before[j])) return { nodes, controls };
  const layered = zeros(controls.length + mesh.controls);
  layered.set(controls);
  layered.set(atEnd, controls.length);
  return { nodes: nodes.toSpliced(last, 0, nodes[last] - jumpHalfWidth(problem)), controls: layered };
}
