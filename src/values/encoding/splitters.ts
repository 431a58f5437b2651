// Makes columns of records. Each layout gets a loop of its own, so V8 sees one kind of value at each site.
import { generated, listOf, representation } from "./generated.js";

export type Column = ArrayLike<unknown>;
/** Gives the columns of a batch of one shape, or nothing if a row has another shape. */
type Splitter = (rows: Column, prototype?: object | null, keys?: string[]) => unknown[][] | undefined;

const IS_PLAIN_ARRAY = "Array.isArray(row) && row.constructor === Array && row.input === undefined";

function splitterBody(count: number, isSameShape: string, field: (i: number) => string, canBeHole = false): string {
  const read = (i: number): string =>
    canBeHole ? `if ((c${i}[i] = row[${i}]) === undefined && !(${i} in row)) return;` : `c${i}[i] = row[${field(i)}];`;
  return `const n = rows.length; ${listOf(count, (i) => `const c${i} = new Array(n);`, " ")}
    for (let i = 0; i < n; i++) {
      const row = rows[i];
      ${isSameShape}
      ${listOf(count, read, " ")}
    }
    return [${listOf(count, (i) => `c${i}`)}];`;
}

export function tupleSplitter(first: unknown[]): Splitter {
  return generated(`split (${first.map(representation)})`, "rows", () =>
    splitterBody(first.length, `if (!(${IS_PLAIN_ARRAY} && row.length === ${first.length})) return;`, String, true),
  );
}

export function listSplitter(first: unknown[]): Splitter {
  return generated(
    `split list ${representation(first[0])}`,
    "rows",
    () => `const lengths = []; let total = 0;
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i];
        if (!(${IS_PLAIN_ARRAY})) return;
        lengths.push(row.length);
        total += row.length;
      }
      const items = new Array(total);
      for (let i = 0, next = 0; i < rows.length; i++) {
        const row = rows[i];
        for (let j = 0; j < row.length; j++) if ((items[next++] = row[j]) === undefined && !(j in row)) return;
      }
      return [lengths, items];`,
  );
}

export function objectSplitter(keys: string[]): Splitter {
  const isSameShape = `if (typeof row !== "object" || row === null || Object.getPrototypeOf(row) !== prototype) return;
    const own = Object.keys(row);
    if (own.length !== ${keys.length}) return;
    for (let k = 0; k < own.length; k++) if (own[k] !== keys[k]) return;`;
  return generated(`split ${JSON.stringify(keys)}`, "rows, prototype, keys", () =>
    splitterBody(keys.length, isSameShape, (i) => JSON.stringify(keys[i])),
  );
}
