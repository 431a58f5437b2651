import { errorCode, errorMessage, RddError } from "../../../messages/errors.js";
import { warn } from "../../../messages/warnings.js";
import { networkFault } from "../../network/http.js";
import { explain, Fault, patienceOf, within } from "../../network/retry.js";
import type { StoreContext } from "../store.js";
import type { Answer, Link } from "./link.js";
import { mysql2Link } from "./mysql2-link.js";
import { pgLink } from "./pg-link.js";
import { plainLink } from "./plain-link.js";
import type { JdbcConnect } from "./types.js";

/** How long a server has to take its leave. */
const CLOSING_MS = 2000;
const LOST = /^(57P0[123]|08\d{3}|PROTOCOL_CONNECTION_LOST|ER_SERVER_SHUTDOWN|ER_CONNECTION_KILLED|ECONNRESET|EPIPE)$/;
const DENIED = /^(28\w{3}|ER_(DB)?ACCESS_DENIED\w*)$/;
const NAME_FIX = "create it, or check the name: it is used as written, and PostgreSQL makes unquoted names lower case";
const REPEAT_FIX = "to update the rows that are there, name that key's columns in the upsert option";
const DEADLOCK_FIX = "partitions wait for each other's rows: give each key to one, as reduceByKey does";
/** By PostgreSQL's or MySQL's code. */
const FIXES: Record<string, string> = {
  "42P01": NAME_FIX,
  ER_NO_SUCH_TABLE: NAME_FIX,
  "23505": REPEAT_FIX,
  ER_DUP_ENTRY: REPEAT_FIX,
  "40P01": DEADLOCK_FIX,
  ER_LOCK_DEADLOCK: DEADLOCK_FIX,
  ER_LOCK_WAIT_TIMEOUT: DEADLOCK_FIX,
  "42P10": "name the columns of a primary or unique key in the upsert option",
};

async function linkTo(connect: JdbcConnect): Promise<Link> {
  const given = Object(await connect());
  const link = (await pgLink(given)) ?? (await mysql2Link(given)) ?? plainLink(given);
  if (link) return link;
  throw new Fault("connect gave no database client", {
    fix: "return a client of pg or mysql2, or an object with query(sql, params) and end()",
  });
}

function withoutPasswords(text: string): string {
  return text
    .replace(/(:\/\/[^\s:/]*:)\S*@/g, "$1***@")
    .replace(/\b((?:password|pwd)["']?\s*[=:]\s*)(?!(?:YES|NO)\))("[^"]*"|'[^']*'|[^\s&;,]+)/gi, "$1***");
}

/** One task's connection. No wait on it is endless, and no error of the client's leaves it: those may hold secrets. */
export class Session {
  readonly #action: string;
  readonly #timeout: number;
  #link: Link | undefined;
  #isClosed = false;
  #loss: [unknown] | undefined;
  #interrupt: ((error: unknown) => void) | undefined;

  /** `action` completes "Cannot ...". */
  constructor(action: string, { settings }: StoreContext) {
    this.#action = action;
    this.#timeout = patienceOf(settings).timeout;
  }

  /** Whether the connection is there, and free for a statement. */
  get isSound(): boolean {
    return this.#link !== undefined && !this.#loss;
  }

  /** Call `close` even if this fails. */
  open(connect: JdbcConnect): Promise<Link> {
    return this.wait(async () => {
      const link = await linkTo(connect);
      this.#link = link;
      // It may have come too late.
      if (this.#isClosed) await this.close();
      else await link.open(this.#lose);
      return link;
    });
  }

  run(sql: string, values: readonly unknown[] = []): Promise<Answer> {
    return this.wait(() => (this.#link as Link).run(sql, values));
  }

  async wait<T>(request: () => Promise<T>): Promise<T> {
    try {
      if (this.#loss) throw this.#loss[0];
      const answer = new Promise<T>((resolve, reject) => {
        this.#interrupt = reject;
        request().then(resolve, reject);
      });
      return await within(this.#timeout, answer);
    } catch (error) {
      if (errorCode(error) === "SILENT") this.#lose(error);
      throw error instanceof RddError ? error : this.explain(this.#faultOf(error));
    }
  }

  explain(fault: Fault): unknown {
    return explain(this.#action, fault);
  }

  /** Never fails: by now the work is either done, or has an error of its own. */
  async close(): Promise<void> {
    const link = this.#link;
    [this.#link, this.#isClosed] = [undefined, true];
    if (!link) return;
    try {
      await within(this.#loss ? 0 : CLOSING_MS, link.close()).finally(() => link.destroy());
    } catch (error) {
      const isLeftOpen = !link.syntax && errorCode(error) !== "SILENT";
      if (isLeftOpen) warn(`A database client could not be closed: ${withoutPasswords(errorMessage(error))}.`);
    }
  }

  readonly #lose = (error: unknown): void => {
    this.#loss ??= [error];
    this.#interrupt?.(error);
  };

  #faultOf(error: unknown): Fault {
    if (error instanceof Fault) return error;
    const { severity, sqlState, detail, syscall, fatal } = Object(error);
    const code = errorCode(error) ?? "";
    const name = `the database${this.#link?.address ? ` at ${this.#link.address}` : ""}`;
    const text = withoutPasswords([errorMessage(error) || code, detail].filter(Boolean).join(". "));
    if (code === "SILENT") {
      const fix = "check the server; if a query or a lock may take that long, raise rdd.store.timeoutSeconds";
      return new Fault(`${name} gave ${text}`, { fix });
    }
    if (DENIED.test(code))
      return new Fault(`${name} denied access: ${text}`, { fix: "check the user and the password in connect" });
    const fix = "check that the server is running, and its address in connect";
    if (syscall === "connect" || syscall === "getaddrinfo" || code === "ECONNREFUSED")
      return networkFault(Object.assign(new Error(text), { code }), { name, fix, timeout: this.#timeout });
    if (/was closed|closed state|pool is closed|calling end/i.test(text) && !this.#loss) {
      return new Fault(`connect gave a client that is closed (${text})`, {
        fix: "each task closes its connection, so make a new client in connect, or give a pool",
      });
    }
    const isAnswer = severity !== undefined || Boolean(sqlState);
    // pg gives no code for a server that hangs up on its greeting.
    const isDropped = this.#loss || fatal || text.startsWith("Connection terminated");
    if (LOST.test(code) || (!isAnswer && isDropped)) {
      this.#loss ??= [error];
      return new Fault(`the connection to ${name} was lost (${text})`, { fix });
    }
    return isAnswer ? new Fault(`${name} says: ${text}`, { fix: FIXES[code] }) : new Fault(text);
  }
}
