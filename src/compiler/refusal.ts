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
