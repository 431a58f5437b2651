import type { Socket } from "node:net";
import { mayHoldLongIntegers, parseExactly } from "../../formats/json/parse.js";
import type { Row } from "../../formats/rows/rows.js";
import { type Answer, checkDistinct, hasMethods, type Link, PAGE } from "./link.js";
import { replaceMarks } from "./marks.js";
import { checkDecimal, exactInteger } from "./numerals.js";
import type { KeyRange } from "./types.js";

type Parser = (text: string) => unknown;

interface PgClient {
  readonly host: string;
  readonly port: number;
  readonly connection?: { readonly stream?: Socket };
  readonly _connected?: boolean;
  readonly _connecting?: boolean;
  connect(): Promise<unknown>;
  query(config: object): Promise<{ rows: Row[]; fields: { name: string }[] }>;
  getTypeParser(type: number, format?: string): Parser;
  on(event: "error", listener: (error: unknown) => void): unknown;
  end(): Promise<void>;
  /** Only on a pool's client. */
  release?(isSpent: boolean): void;
}

const TYPE = { bigint: 20, json: 114, numeric: 1700, jsonb: 3802, texts: 1009 };
/** By the type of an array, that of its items. */
const ITEM_TYPES: Record<number, number> = { 1016: TYPE.bigint, 199: TYPE.json, 1231: TYPE.numeric, 3807: TYPE.jsonb };
/** Few, since rows may be large, and `take` may want only one. */
const FIRST_PAGE_ROWS = 4;

/** Nothing, unless it is a client or a pool of `pg`. */
export async function pgLink(given: object): Promise<Link | undefined> {
  const isPool = hasMethods(given, "connect", "query") && "totalCount" in given && "idleCount" in given;
  const client = isPool ? await (given as unknown as PgClient).connect() : given;
  return hasMethods(client, "connect", "getTypeParser", "on") ? new PgLink(client as PgClient) : undefined;
}

/** A bound is a `bigint`, as in Spark. PostgreSQL would take it for the column's type, which may be too small. */
export function withPgMarks(sql: string, range: KeyRange): string {
  return replaceMarks(sql, "postgres", (bound, mark) => {
    const value = BigInt(range[bound]);
    return mark === "?" ? `$${bound + 1}::${BigInt.asIntN(64, value) === value ? "bigint" : "numeric"}` : mark;
  });
}

/** The client's own parser, mended where it would round, or give an integer as text. */
function exactParser(client: PgClient, type: number): Parser {
  if (type in ITEM_TYPES) {
    const [split, parseItem] = [client.getTypeParser(TYPE.texts), exactParser(client, ITEM_TYPES[type])];
    const parsed = (item: unknown): unknown =>
      Array.isArray(item) ? item.map(parsed) : item === null ? null : parseItem(item as string);
    return (text) => parsed(split(text));
  }
  const own = client.getTypeParser(type);
  switch (type) {
    case TYPE.bigint:
      return /^(string|number)$/.test(typeof own("1")) ? exactInteger : own;
    case TYPE.numeric:
      if (typeof own("1.5") !== "number") return own;
      return (text) => {
        checkDecimal(text);
        return own(text);
      };
    case TYPE.json:
    case TYPE.jsonb:
      return typeof own("{}") === "string" ? own : (text) => (mayHoldLongIntegers(text) ? parseExactly : own)(text);
    default:
      return own;
  }
}

class PgLink implements Link {
  readonly syntax = "postgres";
  readonly address: string;
  readonly #client: PgClient;

  constructor(client: PgClient) {
    this.#client = client;
    this.address = `${client.host}:${client.port}`;
  }

  async open(onLost: (error: unknown) => void): Promise<void> {
    const client = this.#client;
    client.on("error", onLost);
    // It has no public way to tell, and a query on one that was never connected waits for ever.
    if (!client._connected && !client._connecting) await client.connect();
  }

  run(text: string, values: readonly unknown[]): Promise<Answer> {
    return this.#client.query({ text, values });
  }

  async *pages(sql: string, range: KeyRange): AsyncIterable<readonly unknown[]> {
    const query = withPgMarks(sql, range);
    let bytes = 0;
    const getTypeParser = (type: number): Parser => {
      const parse = exactParser(this.#client, type);
      return (text) => {
        bytes += text.length;
        return parse(text);
      };
    };
    await this.run("BEGIN", []);
    await this.run(`DECLARE rdd_range NO SCROLL CURSOR FOR ${query}`, range.map(String));
    for (let count = FIRST_PAGE_ROWS; ; ) {
      bytes = 0;
      const text = `FETCH ${count} FROM rdd_range`;
      const { rows, fields } = await this.#client.query({ text, types: { getTypeParser } });
      checkDistinct(fields);
      yield rows;
      if (rows.length < count) break;
      count = Math.min(PAGE.rows, 4 * count, Math.ceil((count * PAGE.bytes) / (bytes + 1)));
    }
    await this.run("COMMIT", []);
  }

  close(): Promise<void> {
    return this.#client.end();
  }

  destroy(): void {
    this.#client.connection?.stream?.destroy();
    this.#client.release?.(true);
  }
}
