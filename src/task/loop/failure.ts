/** Stands in a stream of records for one whose callback threw, so that the loop outlives the error. */
export class Failure {
  constructor(readonly error: unknown) {}
}

const FRAGILE = new Set<unknown>(["Generator", "Iterator Helper"]);

/** Whether an iterator that has thrown says from then on that it is done, whatever it had left. */
export function endsOnError(iterator: object): boolean {
  return FRAGILE.has(Reflect.get(iterator, Symbol.toStringTag));
}
