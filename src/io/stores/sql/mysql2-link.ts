import type { EventEmitter } from "node:events";
import type { Socket } from "node:net";
import { promisify } from "node:util";
import { parseExactly } from "../../formats/json/parse.js";
import type { Row } from "../../formats/rows/rows.js";
import { type Answer, checkDistinct, hasMethods, type Link, PAGE } from "./link.js";
import { replaceMarks } from "./marks.js";
import { checkDecimal, exactInteger } from "./numerals.js";
import type { KeyRange } from "./types.js";

export interface Mysql2Field {
  readonly name: string;
  readonly columnType?: number;
  readonly extendedFormat?: string;
}

/** A value that is about to be read. */
interface Cell {
  readonly type: string;
  readonly extendedFormat?: string;
  string(encoding: string): string | null;
}

type TypeCast = (cell: Cell, next: () => unknown) => unknown;
type Done = (error: unknown, result: unknown, fields?: Mysql2Field[]) => void;

interface Config {
  readonly host: string;
  readonly port: number;
  readonly socketPath?: string;
  readonly typeCast?: TypeCast | boolean;
  readonly bigNumberStrings?: boolean;
  readonly decimalNumbers?: boolean;
  readonly jsonStrings?: boolean;
  readonly nestTables?: boolean | string;
  readonly rowsAsArray?: boolean;
}

/** The connection with callbacks, which the one with promises wraps. Only it can stream. */
interface Connection extends EventEmitter {
  readonly config: Config;
  readonly stream: Socket;
  query(options: object, done: Done): unknown;
  execute(options: object, done?: Done): EventEmitter;
  unprepare(options: object): unknown;
  pause(): void;
  resume(): void;
  end(done: Done): void;
  destroy(): void;
}

/** Our own statements get plain rows, whatever the client is set to. */
const PLAIN_ROWS = { rowsAsArray: false, nestTables: false, typeCast: ((_, next) => next()) satisfies TypeCast };
/** The server drops a reader that takes no rows for this long, which by default is a minute. */
const SLOW_READER_SECONDS = 86_400;

/** Nothing, unless it is a connection or a pool of `mysql2`. */
export async function mysql2Link(given: object): Promise<Link | undefined> {
  const { connection, pool } = given as { connection?: unknown; pool?: unknown };
  const wrapped = hasMethods(given, "execute", "escapeId") ? [connection, pool] : [];
  const core = [given, ...wrapped].find((candidate) => hasMethods(candidate, "execute", "promise"));
  if (!core) return undefined;
  const { getConnection } = core as { getConnection?: (done: Done) => void };
  return new Mysql2Link((getConnection ? await promisify(getConnection).call(core) : core) as Connection);
}

export function answerOf(result: unknown, fields: readonly Mysql2Field[] = []): Answer {
  return {
    rows: Array.isArray(result) ? (result as Row[]) : [],
    jsonColumns: fields.filter(({ extendedFormat }) => extendedFormat === "json").map(({ name }) => name),
    hasWarnings: Boolean((result as { warningStatus?: number }).warningStatus),
  };
}

/** Reads a value as the client is set to, but never rounds one in silence. */
function exactCast({ typeCast, bigNumberStrings, decimalNumbers, jsonStrings }: Config): TypeCast {
  const cast: TypeCast = (cell, next) => {
    if (cell.type === "LONGLONG" && !bigNumberStrings) {
      const value = next();
      return typeof value === "string" ? exactInteger(value) : value;
    }
    const isJson = !jsonStrings && (cell.type === "JSON" || cell.extendedFormat === "json");
    if (!isJson && !(decimalNumbers && cell.type === "NEWDECIMAL")) return next();
    const text = cell.string("utf8");
    if (text === null) return null;
    if (isJson) return parseExactly(text);
    checkDecimal(text);
    return Number(text);
  };
  return typeof typeCast === "function" ? (cell, next) => typeCast(cell, () => cast(cell, next)) : cast;
}

class Mysql2Link implements Link {
  readonly syntax = "mysql";
  readonly address: string;
  readonly #connection: Connection;
  #prepared: string | undefined;
  #isStreaming = false;

  constructor(connection: Connection) {
    const { host, port, socketPath } = connection.config;
    this.#connection = connection;
    this.address = socketPath ?? `${host}:${port}`;
  }

  async open(onLost: (error: unknown) => void): Promise<void> {
    this.#connection.on("error", onLost);
  }

  /** With values it is prepared, since `query` would write them into the text. */
  run(sql: string, values: readonly unknown[]): Promise<Answer> {
    const connection = this.#connection;
    return new Promise((resolve, reject) => {
      const done: Done = (error, result, fields) => (error ? reject(error) : resolve(answerOf(result, fields)));
      if (values.length === 0) return void connection.query({ ...PLAIN_ROWS, sql, values: [] }, done);
      // The server keeps only so many, for all of its clients together.
      if (this.#prepared && this.#prepared !== sql) connection.unprepare({ ...PLAIN_ROWS, sql: this.#prepared });
      this.#prepared = sql;
      connection.execute({ ...PLAIN_ROWS, sql, values }, done);
    });
  }

  async *pages(query: string, range: KeyRange): AsyncIterable<readonly unknown[]> {
    const values: unknown[] = [];
    const sql = replaceMarks(query, "mysql", (bound) => {
      const isSafe = typeof range[bound] === "number";
      values.push(isSafe ? range[bound] : String(range[bound]));
      // Text and an integer are compared as doubles.
      return isSafe ? "?" : "CAST(? AS DECIMAL(65))";
    });
    await this.run(`SET SESSION net_write_timeout = ${SLOW_READER_SECONDS}`, []);
    const typeCast = exactCast(this.#connection.config);
    yield* this.#stream(this.#connection.execute({ sql, values, typeCast, supportBigNumbers: true }));
  }

  /** The connection is paused while a page waits to be taken. */
  async *#stream(command: EventEmitter): AsyncIterable<readonly unknown[]> {
    const connection = this.#connection;
    const { stream, config } = connection;
    let [page, pageStart]: [unknown[], number] = [[], stream.bytesRead];
    let [fields, areRows]: [Mysql2Field[], boolean] = [[], false];
    let failure: unknown;
    let wake = (): void => {};
    this.#isStreaming = true;
    command.on("fields", (given?: Mysql2Field[]) => {
      // Without fields a status follows, as it does a procedure's rows.
      [fields, areRows] = [given ?? fields, given !== undefined];
    });
    command.on("result", (row) => {
      if (!areRows) return;
      if (page.push(row) >= PAGE.rows || stream.bytesRead - pageStart >= PAGE.bytes) connection.pause();
      wake();
    });
    const finish = (error?: unknown): void => {
      failure ??= error;
      this.#isStreaming = false;
      wake();
    };
    command.on("error", finish).on("end", finish);
    while (this.#isStreaming || page.length > 0 || failure) {
      if (failure) throw failure;
      if (page.length === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
          connection.resume();
        });
        continue;
      }
      if (!config.rowsAsArray && !config.nestTables) checkDistinct(fields);
      const taken = page;
      [page, pageStart] = [[], stream.bytesRead];
      yield taken;
    }
  }

  async close(): Promise<void> {
    const connection = this.#connection;
    // `end` would first read all the rest, and on a pool's connection it only complains.
    if (this.#isStreaming || hasMethods(connection, "release")) return;
    connection.resume();
    await promisify(connection.end).call(connection);
  }

  destroy(): void {
    this.#connection.destroy();
    this.#connection.stream.destroy();
  }
}
