/** A value that cannot be hashed, ordered or stored. The task that meets it adds the job's line. */
export class ValueError extends Error {
  override name = "ValueError";

  constructor(
    readonly summary: string,
    readonly fix: string,
  ) {
    super(`${summary}\n  fix: ${fix}`);
  }
}

/** A function or a symbol that no other thread knows. */
export class UnnamedError extends ValueError {
  constructor(
    readonly what: string,
    readonly place?: string,
  ) {
    super(
      `A record holds ${what}${place ? ` (${place})` : ""}, which cannot be stored or shuffled`,
      "keep plain data in records, such as a value's text; a class of your own must be defined outside the callback",
    );
  }
}

export function holdsPromise(): ValueError {
  return new ValueError("A record holds a promise", "await it inside mapAsync(async (x) => ...)");
}

/** How deep a record may nest. A worker sets it from `rdd.limit.depth`. */
export const nesting = { limit: 1000 };

/** The depth of a value's parts. A cycle ends here too. */
export function deeper(depth: number): number {
  if (depth < nesting.limit) return depth + 1;
  throw new ValueError(
    `A record nests more than ${nesting.limit} levels deep, or contains itself`,
    "break the cycle, or raise the setting rdd.limit.depth",
  );
}
