// A reader that passes over a feature of a Delta table gives wrong rows, so what is not known here is refused.
import { InputError } from "../../../messages/errors.js";
import { preview } from "../../../values/text.js";
import type { Snapshot } from "./snapshot.js";

const LAST_READER_VERSION = 3;
/** The first three are readable as long as the table makes no use of them that `unreadable` names. */
const KNOWN =
  /^(columnMapping|deletionVectors|typeWidening|timestampNtz|v2Checkpoint|vacuumProtocolCheck|variantType|variantShredding)(-preview)?$/;
/** Other widenings are from one kind of number to another, which are all read alike. */
const CHANGE_OF_KIND = /"toType":\s*"(decimal|timestamp)/;

const COPY_IT = "save its rows as plain Parquet with Spark or the deltalake package, and read those";

function unreadable({ protocol, metadata, files }: Snapshot): [what: string, fix: string] | undefined {
  if (protocol.readerVersion > LAST_READER_VERSION) return [`reader version ${protocol.readerVersion}`, COPY_IT];
  const unknown = protocol.readerFeatures.find((name) => !KNOWN.test(name));
  if (unknown !== undefined) return [`the reader feature ${preview(unknown)}`, COPY_IT];
  const mode = String(metadata.configuration.get("delta.columnMapping.mode") ?? "none");
  if (mode.toLowerCase() !== "none") return [`column mapping (delta.columnMapping.mode is ${preview(mode)})`, COPY_IT];
  if (CHANGE_OF_KIND.test(metadata.schemaText)) return ["type widening to a decimal or a timestamp", COPY_IT];
  if (![...files.values()].some(({ vector }) => vector !== undefined)) return undefined;
  return ["deletion vectors", `run REORG TABLE ... APPLY (PURGE) on it in Spark, or ${COPY_IT}`];
}

export function checkFeatures(snapshot: Snapshot, label: string): void {
  const [what, fix] = unreadable(snapshot) ?? [];
  if (what) throw new InputError(`The Delta table ${label} uses ${what}, which rddjs cannot read`, { fix });
}
