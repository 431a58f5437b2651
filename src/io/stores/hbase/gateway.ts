import { JobError, suggest, UsageError } from "../../../messages/errors.js";
import { setting } from "../../../settings/settings.js";
import { Exchange, isPassingStatus, jsonOf, type Peer, type Reply } from "../../network/http.js";
import { Fault, type Patience, patienceOf, retrying } from "../../network/retry.js";
import type { StoreContext } from "../store.js";
import type { HBaseOptions } from "./types.js";

/** A row on the wire. Keys, columns and values are in base64. */
export interface WireRow {
  readonly key: string;
  readonly Cell: { readonly column: string; readonly $?: string }[];
}

const TABLE_NAME = /^([\p{L}\p{N}_]+:)?[\p{L}\p{N}_][\p{L}\p{N}_.-]*$/u;
const HEADERS = { accept: "application/json", "content-type": "application/json", "x-xsrf-header": "rddjs" };

/** One table, behind HBase's REST gateway. */
export class Gateway {
  readonly table: string;
  readonly peer: Peer;
  readonly patience: Patience;
  /** With the user and password, which Node sends as basic authentication. */
  readonly #tableUrl: string;

  constructor({ table, options }: { table: string; options: HBaseOptions }, { settings }: StoreContext) {
    if (typeof table !== "string" || !TABLE_NAME.test(table)) {
      throw new JobError(`"${table}" is not the name of an HBase table`, {
        fix: "write it as table or namespace:table",
      });
    }
    const text = options.url ?? setting(settings, "rdd.hbase.url");
    const written = text.includes("://") ? text : `http://${text}`;
    if (!/^https?:/i.test(written) || !URL.canParse(written)) {
      throw new UsageError("The address of the HBase REST gateway is not an HTTP URL", {
        fix: "write it as http://host:port",
      });
    }
    const url = new URL(written);
    this.table = table;
    this.patience = patienceOf(settings);
    this.peer = {
      name: `the REST gateway at ${url.origin}`,
      fix: "start it with `hbase rest start`, or give its address in the url option or rdd.hbase.url",
      timeout: this.patience.timeout,
    };
    this.#tableUrl = `${url.href.replace(/\/$/, "")}/${encodeURIComponent(table)}`;
  }

  /** Makes one request below the table's URL. A 404 is the caller's to judge, and any other failure is a fault. */
  async send(method: string, path: string, body?: unknown): Promise<Reply> {
    const bytes = body === undefined ? undefined : Buffer.from(JSON.stringify(body));
    const reply = await new Exchange(this.peer, method, new URL(`${this.#tableUrl}/${path}`), HEADERS).reply(bytes);
    if (reply.status < 300 || reply.status === 404) return reply;
    throw this.#faultOf(reply);
  }

  /** As `send`, for what is only missing if the table is. */
  async call(method: string, path: string, body?: unknown): Promise<Reply> {
    const reply = await this.send(method, path, body);
    if (reply.status !== 404) return reply;
    throw new Fault(`${this.peer.name} knows no such table`, {
      fix: "check its name, or create it: in the HBase shell, or by saving with { createWith: [families] }",
    });
  }

  retrying<T>(verb: string, attempt: () => Promise<T>): Promise<T> {
    return retrying(this.action(verb), this.patience, attempt);
  }

  action(verb: string): string {
    return `${verb} the HBase table ${this.table}`;
  }

  /** Gives a function that refuses a column of a family that the table lacks. A scan would just find nothing. */
  async columnCheck(verb: string): Promise<(column: string) => void> {
    type Schema = { ColumnSchema?: { name: string }[] };
    const schema = await this.retrying(verb, async () => jsonOf<Schema>(await this.call("GET", "schema"), this.peer));
    const families = (schema.ColumnSchema ?? []).map(({ name }) => name);
    return (column) => {
      const [family] = column.split(":");
      if (families.includes(family)) return;
      throw new JobError(`The HBase table ${this.table} has no column family ${family}`, {
        fix: suggest(family, families),
      });
    };
  }

  #faultOf({ status, text }: Reply): Fault {
    const { name } = this.peer;
    if (status === 401 || status === 403 || text.includes("AccessDeniedException")) {
      return new Fault(`${name} denied access`, {
        fix: "check the user's rights, and that hbase.rest.readonly is off; Kerberos is not supported",
      });
    }
    if (status === 410 || text.includes("TableNotEnabledException")) {
      return new Fault(`${name} says that it is disabled`, { fix: "enable it in the HBase shell" });
    }
    const reason = /\b\w+Exception: [^\r\n<]{1,200}/.exec(text)?.[0];
    const message = reason ? `${name} says: ${reason}` : `${name} answered with status ${status}`;
    return new Fault(message, { isPassing: isPassingStatus(status) });
  }
}
