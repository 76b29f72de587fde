/** Orders names so that each follows those that it uses, and lists the cycles that prevent it. Does not recurse. */
export function dependencyOrder(uses: ReadonlyMap<string, readonly string[]>): { order: string[]; cycles: string[][] } {
  const finished = new Set<string>();
  const open = new Set<string>();
  const inCycle = new Set<string>();
  const cycles: string[][] = [];
  const path: { name: string; pending: string[] }[] = [];

  const visit = (name: string): void => {
    const used = uses.get(name);
    if (!used || finished.has(name) || inCycle.has(name)) return;
    if (open.has(name)) {
      const cycle = path.slice(path.findLastIndex((step) => step.name === name)).map((step) => step.name);
      cycles.push(cycle);
      for (const member of cycle) inCycle.add(member);
    } else {
      open.add(name);
      path.push({ name, pending: used.toReversed() });
    }
  };

  for (const root of uses.keys()) {
    visit(root);
    for (let step; (step = path.at(-1));) {
      const next = step.pending.pop();
      if (next === undefined) {
        finished.add(step.name);
        path.pop();
      } else visit(next);
    }
  }
  return { order: [...finished], cycles };
}
