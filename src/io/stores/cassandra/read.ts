import { setting } from "../../../settings/settings.js";
import type { SplitContext, StoreContext } from "../store.js";
import { splitRing, type TokenBounds } from "./ring.js";
import { quoted, Session } from "./session.js";
import type { CassandraRow, ReadRequest, TokenRange, TokenSplit } from "./types.js";
import { fromCql } from "./values.js";

type Source = ReadRequest;

const PARTITIONERS: Record<string, TokenBounds> = {
  "org.apache.cassandra.dht.Murmur3Partitioner": [-(2n ** 63n), 2n ** 63n - 1n],
  "org.apache.cassandra.dht.RandomPartitioner": [-1n, 2n ** 127n],
};

export async function tokenSplits(source: Source, context: SplitContext): Promise<TokenSplit[]> {
  const session = await Session.open("read", source, context);
  try {
    await session.schema();
    const [{ partitioner }] = (await session.execute("SELECT partitioner FROM system.local WHERE key = 'local'", []))
      .rows;
    const bounds = PARTITIONERS[partitioner];
    if (!bounds) return [{ ranges: [{}], hosts: [] }];
    const { metadata } = session.client;
    const ring = [...metadata.getTokenRanges()].map((range) => ({
      token: BigInt(range.end.getValue().toString()),
      hosts: (metadata.getReplicas(source.keyspace, range) ?? []).map(({ address }) => address.replace(/:\d+$/, "")),
    }));
    const splitSize = setting(context.settings, "spark.cassandra.input.split.sizeInMB") * 2 ** 20;
    const bySize = Math.ceil((await estimatedSize(session, source, bounds)) / splitSize);
    return splitRing(ring, bounds, Math.max(1, source.options.minPartitions ?? context.minPartitions, bySize));
  } finally {
    await session.close();
  }
}

/** A node estimates only its own ranges, and only every few minutes. Without an estimate the table counts as small. */
async function estimatedSize(
  session: Session,
  { keyspace, table }: Source,
  [lowest, highest]: TokenBounds,
): Promise<number> {
  const cql = "SELECT * FROM system.size_estimates WHERE keyspace_name = ? AND table_name = ?";
  const { rows } = await session.execute(cql, [keyspace, table]).catch(() => ({ rows: [] }));
  const ring = Number(highest - lowest);
  let [bytes, covered] = [0, 0];
  for (const row of rows) {
    const width = Number(row.range_end) - Number(row.range_start);
    bytes += Number(row.mean_partition_size) * Number(row.partitions_count);
    covered += width > 0 ? width : width + ring;
  }
  return covered > 0 ? (bytes * ring) / covered : 0;
}

export async function* readRanges(
  source: Source,
  split: TokenSplit,
  context: StoreContext,
): AsyncIterable<CassandraRow> {
  const fetchSize = setting(context.settings, "spark.cassandra.input.fetch.sizeInRows");
  const session = await Session.open("read", source, context);
  try {
    const { columns, partitionKey } = await session.schema();
    // The driver's rows have methods, which a column's own name could hide.
    const selection = columns.map(({ name }, index) => `${quoted(name)} AS c${index}`).join(", ");
    for (const range of split.ranges) {
      const { where, values } = restriction(range, partitionKey);
      const cql = `SELECT ${selection} FROM ${session.tableName}${where}`;
      let pageState: string | undefined;
      do {
        const page = await session.execute(cql, values, { fetchSize, pageState });
        for (const row of page.rows)
          yield Object.fromEntries(columns.map(({ name }, index) => [name, fromCql(row[`c${index}`])]));
        pageState = page.pageState ?? undefined;
      } while (pageState);
    }
  } finally {
    await session.close();
  }
}

function restriction(
  { after, upTo }: TokenRange,
  partitionKey: readonly string[],
): { where: string; values: bigint[] } {
  const token = `token(${partitionKey.map(quoted).join(", ")})`;
  const terms = [after !== undefined && `${token} > ?`, upTo !== undefined && `${token} <= ?`].filter(Boolean);
  return {
    where: terms.length > 0 ? ` WHERE ${terms.join(" AND ")}` : "",
    values: [after, upTo].filter((bound) => bound !== undefined),
  };
}
