/** Other threads that run tasks. A task and its result must survive a structured clone. */
export interface TaskPool {
  readonly size: number;
  run(task: unknown): Promise<unknown>;
}

export type Progress = (fraction: number, message: string) => void;

/** The services that the editor or the command line provides to an analysis. */
export interface Host {
  /** Reads a path relative to the model. Rejects with a message for the user. */
  readFile(path: string): Promise<Uint8Array>;
  progress: Progress;
  pool?: TaskPool;
}
