/** How much each route of infection adds to R0. */
import { generationVectors } from './gradient';
import type { Route } from './result';
import type { Threshold } from './threshold';

/**
 * With y and z as in `generationVectors`, R0 = Σ yᵢ Fᵢⱼ zⱼ. Each term's share is the elasticity of R0 to that entry of F
 * (Matser et al., 2009). Where all cases start alike, the terms are the usual R0 = R_I + R_A. Largest first.
 */
export function routesOf(threshold: Threshold, infected: readonly string[]): Route[] {
  const vectors = threshold.r0 > 0 ? generationVectors(threshold, 0) : undefined;
  if (!vectors) return [];
  const { size, F } = threshold.matrices;
  return infected
    .map((from, j) => {
      const into = infected.flatMap((name, i) => {
        const part = vectors.y[i] * F[i * size + j] * vectors.z[j];
        return part === 0 ? [] : [[name, part] as const];
      });
      const contribution = into.reduce((total, [, part]) => total + part, 0);
      return { from, contribution, share: contribution / threshold.r0, into: Object.fromEntries(into) };
    })
    .filter(({ contribution }) => contribution !== 0)
    .sort((a, b) => Math.fround(b.share) - Math.fround(a.share));
}
