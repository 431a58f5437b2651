/** Thrown where the compiler meets what it cannot prove to be exact. That callback is then called as it was written. */
export class Refusal {
  /** The innermost of the user's expressions that it passed. */
  expression: string | undefined;
  /** A frame such as a stack trace has. */
  frame: string | undefined;

  /** `reason` completes "it was not compiled because". */
  constructor(readonly reason: string) {}
}

export function refuse(reason: string): never {
  throw new Refusal(reason);
}

/** Nothing if `work` is refused. */
export function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof Refusal) return undefined;
    throw thrown;
  }
}
