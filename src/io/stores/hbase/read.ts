import { isUtf8 } from "node:buffer";
import { InputError } from "../../../messages/errors.js";
import { jsonOf } from "../../network/http.js";
import type { StoreContext } from "../store.js";
import { columnName, decoded, escaped, isBefore, toBytes } from "./bytes.js";
import { Gateway, type WireRow } from "./gateway.js";
import { scan } from "./scan.js";
import type { HBaseRow, ReadRequest, RegionSplit } from "./types.js";

type Source = ReadRequest;

interface Region {
  readonly startKey?: string;
  readonly location?: string;
}

const OPEN = Buffer.alloc(0);

export async function regionSplits(source: Source, context: StoreContext): Promise<RegionSplit[]> {
  const gateway = new Gateway(source, context);
  const { columns = [], startRow = OPEN, stopRow = OPEN } = source.options;
  columns.forEach(await gateway.columnCheck("read"));
  const { Region: regions = [] } = await gateway.retrying("read", async () =>
    jsonOf<{ Region?: Region[] }>(await gateway.call("GET", "regions"), gateway.peer),
  );
  // Only start keys are used, so the splits cover each row once even if a region is dividing, or has replicas.
  const locations = new Map([
    ["", undefined],
    ...regions.map(({ startKey = "", location }) => [startKey, location] as const),
  ]);
  const starts = [...locations.keys()].map((key) => decoded(key)).sort(Buffer.compare);
  const [first, last] = [toBytes(startRow, "startRow"), toBytes(stopRow, "stopRow")];
  return starts.flatMap((regionStart, index) => {
    const regionStop = starts[index + 1] ?? OPEN;
    const start = regionStart.compare(first) > 0 ? regionStart : first;
    const stop = isBefore(regionStop, last) && regionStop !== OPEN ? regionStop : last;
    const host = locations.get(regionStart.toString("base64"))?.replace(/:\d+$/, "");
    return isBefore(start, stop) ? { start, stop, hosts: host ? [host] : [] } : [];
  });
}

export async function* readRegion(
  source: Source,
  split: RegionSplit,
  context: StoreContext,
): AsyncIterable<HBaseRow<boolean>> {
  const { table, options } = source;
  const names = new Map<string, string>();
  const nameOf = (column: string): string => {
    const name = names.get(column) ?? columnName(decoded(column));
    // Qualifiers may be data, each met once.
    if (names.size < 1000) names.set(column, name);
    return name;
  };
  const contentOf = (base64: string | undefined, row: WireRow, column?: string): string | Buffer => {
    const bytes = decoded(base64);
    if (options.binary) return bytes;
    if (isUtf8(bytes)) return bytes.toString();
    const place = `${column ?? "The key"} of row ${escaped(decoded(row.key))} in the HBase table ${table}`;
    throw new InputError(`${place} is not UTF-8 text`, { fix: "read the table with { binary: true }" });
  };
  for await (const rows of scan(new Gateway(source, context), split, options.columns ?? [])) {
    for (const row of rows) {
      const cells: Record<string, string | Buffer> = {};
      for (const { column, $ } of row.Cell) {
        const name = nameOf(column);
        cells[name] = contentOf($, row, name);
      }
      yield [contentOf(row.key, row), cells] as HBaseRow<boolean>;
    }
  }
}
