// A client that is known only to have `query(sql, params)`.

import type { Row } from "../../formats/rows/rows.js";
import { Fault } from "../../network/retry.js";
import { type Answer, checkDistinct, hasMethods, type Link } from "./link.js";
import { answerOf, type Mysql2Field } from "./mysql2-link.js";
import { withPgMarks } from "./pg-link.js";
import type { KeyRange } from "./types.js";

interface PlainClient {
  query(sql: string, params: unknown[]): unknown;
  on?(event: "error", listener: (error: unknown) => void): unknown;
  end?(): unknown;
  release?(): unknown;
}

const MYSQL_BIGINT = 8;
const GIVE_ROWS = "query(sql, params) must give an array of rows, { rows } or [rows, fields], or a promise of one";

export function plainLink(given: object): Link | undefined {
  const isClient = hasMethods(given, "query", "end") || hasMethods(given, "query", "release");
  return isClient ? new PlainLink(given as PlainClient) : undefined;
}

/** As `mysql2` answers: the rows or a status, and then the fields. */
function isResultAndFields(result: unknown): result is [unknown, Mysql2Field[] | undefined] {
  if (!Array.isArray(result) || result.length !== 2 || !result[0]) return false;
  return result[1] === undefined || (Array.isArray(result[1]) && typeof result[1][0]?.name === "string");
}

function tableOf(result: unknown): { rows?: unknown; fields?: readonly Mysql2Field[] } {
  if (isResultAndFields(result)) return { rows: result[0], fields: result[1] };
  return Array.isArray(result) ? { rows: result } : Object(result);
}

function checkExact(rows: readonly Row[], fields: readonly Mysql2Field[]): void {
  for (const { name, columnType } of fields) {
    const isRounded = ({ [name]: value }: Row): boolean => typeof value === "number" && !Number.isSafeInteger(value);
    if (columnType !== MYSQL_BIGINT || !rows.some(isRounded)) continue;
    throw new Fault(`the client has rounded an integer in the column ${name}`, {
      fix: "have connect give mysql2's own connection, or set its supportBigNumbers option",
    });
  }
}

/** Whether PostgreSQL could not make sense of a query. */
function isPgSyntaxError(error: unknown): boolean {
  const { severity, code } = Object(error);
  return severity !== undefined && /^(42601|42883|08P01)$/.test(code);
}

class PlainLink implements Link {
  readonly #client: PlainClient;

  constructor(client: PlainClient) {
    this.#client = client;
  }

  async open(onLost: (error: unknown) => void): Promise<void> {
    this.#client.on?.("error", onLost);
  }

  async run(sql: string, values: readonly unknown[]): Promise<Answer> {
    const result = await this.#query(sql, values);
    if (isResultAndFields(result)) return answerOf(...result);
    const { rows } = tableOf(result);
    return { rows: Array.isArray(rows) ? rows : [] };
  }

  async *pages(sql: string, range: KeyRange): AsyncIterable<readonly unknown[]> {
    const result = await this.#query(sql, range).catch((error) => {
      // Only now is it known what stands behind the client.
      const numbered = isPgSyntaxError(error) ? withPgMarks(sql, range) : sql;
      return numbered === sql ? Promise.reject(error) : this.#query(numbered, range);
    });
    const { rows, fields } = tableOf(result);
    if (!Array.isArray(rows)) throw new Fault("the client's query gave no rows", { fix: GIVE_ROWS });
    const named = Array.isArray(fields) ? fields.filter((field) => typeof field?.name === "string") : [];
    if (!Array.isArray(rows[0])) checkDistinct(named);
    checkExact(rows, named);
    yield rows;
  }

  async close(): Promise<unknown> {
    return this.#client.release ? this.#client.release() : this.#client.end?.();
  }

  destroy(): void {}

  async #query(sql: string, values: readonly unknown[]): Promise<unknown> {
    const result = this.#client.query(sql, [...values]);
    if (!hasMethods(result, "on") || result instanceof Promise) return result;
    // Nothing would tell when it has finished, or that it has failed.
    (result as Required<PlainClient>).on("error", () => {});
    throw new Fault("the client's query wants a callback", { fix: GIVE_ROWS });
  }
}
