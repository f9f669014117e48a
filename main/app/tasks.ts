import type { AppStore } from './store.ts';

export interface TaskContext {
  signal: AbortSignal;
  onProgress(fraction: number): void;
}

/** Long work that shows its progress in the page and can be cancelled there. */
export class Tasks {
  readonly #store: AppStore;
  readonly #running = new Map<number, { abort: AbortController; ended: Promise<unknown> }>();
  #lastId = 0;

  constructor(store: AppStore) {
    this.#store = store;
  }

  /** `abort` lets the caller cancel it too. */
  run<T>(label: string, work: (context: TaskContext) => Promise<T>, abort = new AbortController()): Promise<T> {
    const id = ++this.#lastId;
    this.#store.setState(({ tasks }) => ({ tasks: [...tasks, { id, label, progress: 0 }] }));
    let shown = 0;
    const onProgress = (fraction: number): void => {
      const progress = Math.floor(fraction * 100) / 100;
      if (progress === shown || !this.#running.has(id)) return;
      shown = progress;
      this.#store.setState(({ tasks }) => ({
        tasks: tasks.map((task) => (task.id === id ? { ...task, progress } : task)),
      }));
    };
    const result = work({ signal: abort.signal, onProgress }).finally(() => {
      this.#running.delete(id);
      this.#store.setState(({ tasks }) => ({ tasks: tasks.filter((task) => task.id !== id) }));
    });
    this.#running.set(id, { abort, ended: result.catch(() => {}) });
    return result;
  }

  cancel(id: number): void {
    this.#running.get(id)?.abort.abort();
  }

  /** Resolves when they have cleaned up after themselves. */
  async cancelAll(): Promise<void> {
    const running = [...this.#running.values()];
    for (const { abort } of running) abort.abort();
    await Promise.all(running.map(({ ended }) => ended));
  }
}
