import { rowAt } from '../../collections';
import { subdivide } from '../shooting/mesh';
import type { Probe } from './probe';

/** What a mesh is refined for: controls within 1 % of their law, sharp switches, and constraints met between checks. */
export const MESH_AIM = { distance: 4e-3, jump: 0.1, violation: 1e-4 };
/** Only J can call for an interval shorter than this share of the span; the look of a control cannot. */
const SHORTEST_FOR_SHAPE = 1e-3;
const SHORTEST = 1e-7;
/** In this last share of the span controls drop so steeply that a larger distance is a shift too small to see. */
const END_LAYER = { share: 0.02, distance: 0.03 };
const MOST_PARTS = 6;
/** A corner gets no node of its own where one lies within this share of the interval. */
const NEAR_NODE = 0.02;

/** The nodes with more wherever the probe asks for them. */
export function finerNodes(nodes: readonly number[], probe: Probe, allowedGain: number): number[] {
  const parts = partsWanted(nodes, probe, allowedGain);
  const finer = subdivide(nodes, (k) => parts[k]);
  for (const { interval, time } of probe.corners) {
    if (parts[interval] === 1) continue;
    const before = rowAt(finer, time);
    const share = (time - finer[before]) / (finer[before + 1] - finer[before]);
    if (share > NEAR_NODE && share < 1 - NEAR_NODE) finer.splice(before + 1, 0, time);
  }
  return finer;
}

/** Errors of a piecewise linear control fall with the square of the interval, and gains with its fourth power. */
function partsWanted(nodes: readonly number[], probe: Probe, allowedGain: number): number[] {
  const span = nodes[nodes.length - 1] - nodes[0];
  const gainShare = allowedGain / probe.gains.length;
  // Where the aim is far off, the worst intervals go first.
  const worthCutting = Math.max(gainShare, (0.3 * probe.gain) / probe.gains.length);
  return nodes.slice(1).map((end, k) => {
    const share = (end - nodes[k]) / span;
    const isInLayer = nodes[k] - nodes[0] > (1 - END_LAYER.share) * span;
    const forLaw = Math.sqrt(probe.distances[k] / (isInLayer ? END_LAYER : MESH_AIM).distance);
    const forShape = Math.max(forLaw, Math.min(4, probe.jumps[k] / MESH_AIM.jump));
    const forGain = probe.gains[k] > worthCutting ? 2 : 0;
    const forConstraints = Math.sqrt(probe.violations[k] / MESH_AIM.violation);
    const wanted = Math.max(Math.min(forShape, share / SHORTEST_FOR_SHAPE), forGain, forConstraints);
    return wanted > 1 && share > SHORTEST ? Math.min(MOST_PARTS, Math.ceil(wanted)) : 1;
  });
}
