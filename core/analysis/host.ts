/** Other threads that each answer a task with a result. Both must survive a structured clone. */
export interface TaskPool {
  readonly size: number;
  run(task: unknown): Promise<unknown>;
}

/** What the editor or the command line lends to an analysis. */
export interface Host {
  /** Reads a path relative to the model. Rejects with a message for the user. */
  readFile(path: string): Promise<Uint8Array>;
  progress(fraction: number, message: string): void;
  pool?: TaskPool;
}
