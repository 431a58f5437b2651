import type { Row } from "../../formats/rows/rows.js";
import { Fault } from "../../network/retry.js";
import type { Syntax } from "./marks.js";
import type { KeyRange } from "./types.js";

/** Rows are taken from a server in pages of at most about this size. */
export const PAGE = { rows: 1000, bytes: 1 << 20 };

export interface Answer {
  readonly rows: readonly Row[];
  /** The columns that MariaDB says hold JSON, which it stores as text. */
  readonly jsonColumns?: readonly string[];
  /** Whether MySQL has something to say in `SHOW WARNINGS`. */
  readonly hasWarnings?: boolean;
}

/** One connection of the user's client, whatever its kind. */
export interface Link {
  /** Unknown for a client of the user's own making. */
  readonly syntax?: Syntax;
  /** `host:port`. */
  readonly address?: string;
  /** Makes it ready. From then on `onLost` hears if the connection breaks. */
  open(onLost: (error: unknown) => void): Promise<void>;
  run(sql: string, values: readonly unknown[]): Promise<Answer>;
  pages(sql: string, range: KeyRange): AsyncIterable<readonly unknown[]>;
  close(): Promise<unknown>;
  /** Drops the socket, with no word to the server. */
  destroy(): void;
}

export function hasMethods(value: unknown, ...names: string[]): boolean {
  return names.every((name) => typeof Reflect.get(Object(value), name) === "function");
}

/** A row is an object, so one of two columns with the same name would be lost. */
export function checkDistinct(fields: readonly { readonly name: string }[]): void {
  const names = new Set<string>();
  for (const { name } of fields) {
    if (names.has(name)) {
      throw new Fault(`the query gives two columns the name ${name}`, { fix: "rename one with AS, or leave it out" });
    }
    names.add(name);
  }
}
