import { promisify } from "node:util";
import cassandra, { type Client, type ClientOptions, type QueryOptions } from "cassandra-driver";
import { errorMessage, JobError, suggest, UsageError } from "../../../messages/errors.js";
import { type Settings, setting } from "../../../settings/settings.js";
import { networkFault, type Peer } from "../../network/http.js";
import { explain, Fault, type Patience, patienceOf, retrying } from "../../network/retry.js";
import type { StoreContext } from "../store.js";
import type { CassandraOptions } from "./types.js";
import type { CqlType } from "./values.js";

const { errors, policies, types } = cassandra;
const codes = types.responseErrorCodes;
const PASSING = [
  codes.unavailableException,
  codes.overloaded,
  codes.isBootstrapping,
  codes.readTimeout,
  codes.writeTimeout,
];

export interface TableAddress {
  readonly keyspace: string;
  readonly table: string;
  readonly options: CassandraOptions;
}

export interface Column {
  readonly name: string;
  readonly type: CqlType;
}

export interface Schema {
  /** Those that the `columns` option selects. */
  readonly columns: readonly Column[];
  readonly partitionKey: readonly string[];
  readonly primaryKey: readonly string[];
}

export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** A connection for reading or writing one table. It keeps the process alive until it is closed. */
export class Session {
  readonly client: Client;
  /** For CQL. */
  readonly tableName: string;
  readonly #address: TableAddress;
  readonly #action: string;
  readonly #peer: Peer;
  readonly #patience: Patience;

  static open(verb: "read" | "write", address: TableAddress, { settings }: StoreContext): Promise<Session> {
    return retrying(actionOf(verb, address), patienceOf(settings), async () => {
      const session = new Session(verb, address, clientOptions(verb, address, settings), settings);
      await session.#once(() => session.client.connect()).catch((error) => session.close(error));
      return session;
    });
  }

  private constructor(verb: string, address: TableAddress, options: ClientOptions, settings: Settings) {
    this.client = new cassandra.Client(options);
    this.tableName = `${quoted(address.keyspace)}.${quoted(address.table)}`;
    this.#address = address;
    this.#action = actionOf(verb, address);
    this.#patience = patienceOf(settings);
    this.#peer = {
      name: `Cassandra at ${options.contactPoints?.join(", ")}`,
      fix: "start it, or give its address in the hosts option or spark.cassandra.connection.host",
      timeout: this.#patience.timeout,
    };
  }

  /** Runs a prepared statement that is safe to repeat. */
  execute(cql: string, values: unknown[], options?: QueryOptions): Promise<cassandra.types.ResultSet> {
    return this.#retrying(() => this.client.execute(cql, values, options));
  }

  async schema(): Promise<Schema> {
    const { keyspace, table, options } = this.#address;
    const { metadata } = this.client;
    // The driver's types lack the form that gives a promise.
    const getView = promisify<string, string, cassandra.metadata.MaterializedView>(
      metadata.getMaterializedView.bind(metadata),
    );
    const found = await this.#retrying(
      async () => (await metadata.getTable(keyspace, table)) ?? getView(keyspace, table),
    );
    if (!found) {
      const missing = metadata.keyspaces[keyspace] ? "table" : "keyspace";
      const fix = "create it, or check the name: one that was created without quotes is in lower case";
      throw explain(this.#action, new Fault(`${this.#peer.name} has no such ${missing}`, { fix }));
    }
    const all = found.columns as Column[];
    const namesOf = (columns: readonly { name: string }[]): string[] => columns.map(({ name }) => name);
    const select = (name: string): Column => all.find((column) => column.name === name) ?? this.noColumn(name, all);
    const partitionKey = namesOf(found.partitionKeys);
    const primaryKey = [...partitionKey, ...namesOf(found.clusteringKeys)];
    // In the order of SELECT *.
    const names = options.columns ?? new Set([...primaryKey, ...namesOf(all)]);
    return { columns: [...names].map(select), partitionKey, primaryKey };
  }

  noColumn(name: string, columns: readonly Column[]): never {
    const { keyspace, table } = this.#address;
    const fix = suggest(
      name,
      columns.map((column) => column.name),
    );
    throw new JobError(`The Cassandra table ${keyspace}.${table} has no column ${name}`, { fix });
  }

  /** Throws `error` afterwards, if there is one. */
  async close(error?: unknown): Promise<void> {
    await this.client.shutdown();
    if (error) throw error;
  }

  #retrying<T>(request: () => Promise<T>): Promise<T> {
    return retrying(this.#action, this.#patience, () => this.#once(request));
  }

  #once<T>(request: () => Promise<T>): Promise<T> {
    return request().catch((error) => Promise.reject(this.#faultOf(error)));
  }

  #faultOf(error: unknown): Fault {
    const { name } = this.#peer;
    if (error instanceof errors.NoHostAvailableError) {
      const [inner] = Object.values(error.innerErrors ?? {});
      return inner instanceof Error
        ? this.#faultOf(inner)
        : networkFault(new Error(String(inner ?? error.message)), this.#peer);
    }
    const code = error instanceof errors.ResponseError ? error.code : undefined;
    if (error instanceof errors.AuthenticationError || code === codes.badCredentials || code === codes.unauthorized) {
      return new Fault(`${name} denied access${code === codes.unauthorized ? `: ${errorMessage(error)}` : ""}`, {
        fix: "check spark.cassandra.auth.username and spark.cassandra.auth.password, and that user's permissions",
      });
    }
    if (code !== undefined)
      return new Fault(`${name} says: ${errorMessage(error)}`, { isPassing: PASSING.includes(code) });
    const isMisuse = [TypeError, RangeError, errors.ArgumentError].some((kind) => error instanceof kind);
    return isMisuse ? new Fault(errorMessage(error)) : networkFault(error, this.#peer);
  }
}

function actionOf(verb: string, { keyspace, table }: TableAddress): string {
  return `${verb} the Cassandra table ${keyspace}.${table}`;
}

/** As in Spark's connector, the local data centre is by default that of the node that was reached first. */
class LocalPolicy extends policies.loadBalancing.DCAwareRoundRobinPolicy {
  declare localDc: string;

  override init(client: Client, hosts: cassandra.HostMap, callback: (error: Error) => void): void {
    this.localDc ||= hosts.values()[0].datacenter;
    super.init(client, hosts, callback);
  }
}

function clientOptions(verb: "read" | "write", { options }: TableAddress, settings: Settings): ClientOptions {
  const option = (key: string): string | undefined => settings[`spark.cassandra.${key}`];
  const port = setting(settings, "spark.cassandra.connection.port");
  const hosts = [options.hosts ?? option("connection.host") ?? "localhost"].flat().flatMap((list) => list.split(","));
  const username = option("auth.username");
  const { timeout } = patienceOf(settings);
  const [levelKey, level] =
    verb === "read" ? ["input.consistency.level", "LOCAL_ONE"] : ["output.consistency.level", "LOCAL_QUORUM"];
  return {
    contactPoints: hosts
      .map((host) => host.trim())
      .map((host) => (/^([^:]+|\[.*\])$/.test(host) ? `${host}:${port}` : host)),
    // The port of the nodes that the cluster itself names.
    protocolOptions: { port: Number(/^[^:]+:(\d+)$/.exec(hosts[0] ?? "")?.[1] ?? port) },
    credentials: username === undefined ? undefined : { username, password: option("auth.password") ?? "" },
    sslOptions: option("connection.ssl.enabled") === "true" ? { rejectUnauthorized: true } : undefined,
    socketOptions: { readTimeout: timeout },
    queryOptions: { prepare: true, consistency: consistencyNamed(levelKey, option(levelKey) ?? level) },
    encoding: { map: Map, set: Set, useBigIntAsLong: true, useBigIntAsVarint: true },
    pooling: { warmup: false },
    policies: {
      loadBalancing: new policies.loadBalancing.TokenAwarePolicy(new LocalPolicy(option("connection.localDC") ?? "")),
    },
  };
}

function consistencyNamed(key: string, name: string): number {
  const levels = Object.entries(types.consistencies).map(
    ([level, code]) => [level.replace(/[A-Z]/g, "_$&").toUpperCase(), code] as const,
  );
  const found = levels.find(([level]) => level === name.toUpperCase());
  if (found) return Number(found[1]);
  throw new UsageError(`spark.cassandra.${key} cannot be ${name}`, {
    fix: suggest(
      name,
      levels.map(([level]) => level),
    ),
  });
}
