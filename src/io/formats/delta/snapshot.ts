// Replays a Delta log.
import { posix } from "node:path";
import { InputError } from "../../../messages/errors.js";
import type { IoContext } from "../../context.js";
import { unescaped } from "../../escapes.js";
import type { FileStatus, ReadableFileSystem } from "../../file-systems/file-system.js";
import { schemeOf } from "../../file-systems/registry.js";
import type { Folder } from "../../listing/list-inputs.js";
import { inParallel, REQUESTS_AT_ONCE } from "../../network/in-parallel.js";
import { type Action, type FileAction, type Metadata, type Protocol, readActions } from "./actions.js";
import { LOG_FOLDER, logFilesOf } from "./log-files.js";

export interface Snapshot {
  readonly protocol: Protocol;
  readonly metadata: Metadata;
  /** The live files, by their absolute paths. */
  readonly files: ReadonlyMap<string, FileAction>;
}

/** What the schemes of one kind of file system have in common. */
const storeOf = (path: string): string => /s3|hdfs/.exec(schemeOf(path) ?? "")?.[0] ?? schemeOf(path) ?? "file";

/** An absolute URI is spelt as the table's own path is, if it lies in the same place. */
function resolve(uri: string, fs: ReadableFileSystem, folder: string): string {
  const path = unescaped(uri);
  if (!schemeOf(path)) return path.startsWith("/") ? fs.qualify(path) : fs.join(folder, posix.normalize(path));
  if (storeOf(path) !== storeOf(folder)) return path;
  return storeOf(path) === "file" ? fs.qualify(path) : path.replace(/^[^:]+/, schemeOf(folder) as string);
}

export function isOnOtherStore(path: string, table: Folder): boolean {
  return storeOf(path) !== storeOf(table.path);
}

export function missingFile(label: string, table: Folder): InputError {
  return new InputError(`The Delta table ${table.label} needs ${label}, which does not exist`, {
    fix: "copy the whole table again, or restore the file",
  });
}

async function readAll(files: readonly FileStatus[], { labelOf }: Folder, io: IoContext): Promise<Action[]> {
  const actions: Action[][] = [];
  await inParallel(files.entries(), REQUESTS_AT_ONCE, async ([i, file]) => {
    actions[i] = await readActions({ ...file, label: labelOf(file.path) }, io);
  });
  return actions.flat();
}

/** A checkpoint of the second kind may keep its files' actions in others. */
async function readCheckpoint(parts: readonly FileStatus[], table: Folder, io: IoContext): Promise<Action[]> {
  const { fs } = table;
  const actions = await readAll(parts, table, io);
  const sidecars: FileStatus[] = [];
  for (const action of actions) {
    if (action.kind !== "sidecar") continue;
    // They all lie in one folder, whatever else the URI says.
    const path = fs.join(table.path, `${LOG_FOLDER}/_sidecars/${posix.basename(unescaped(action.path))}`);
    const status = await fs.status(path);
    if (!status) throw missingFile(table.labelOf(path), table);
    sidecars.push(status);
  }
  return actions.concat(await readAll(sidecars, table, io));
}

/** The table's latest version, or nothing if its log has none. */
export async function readSnapshot(table: Folder, io: IoContext): Promise<Snapshot | undefined> {
  const { fs, label } = table;
  const log = logFilesOf(await fs.list(fs.join(table.path, LOG_FOLDER)), label);
  if (!log) return undefined;
  const actions = (await readCheckpoint(log.checkpoint, table, io)).concat(await readAll(log.commits, table, io));
  const files = new Map<string, FileAction>();
  for (const action of actions) {
    if (action.kind !== "add" && action.kind !== "remove") continue;
    const path = resolve(action.path, fs, table.path);
    if (action.kind === "add") files.set(path, action);
    // A commit may add a file with a new deletion vector before it removes it with the old one.
    else if (files.get(path)?.vector === action.vector) files.delete(path);
  }
  const protocol = actions.findLast((action) => action.kind === "protocol");
  const metadata = actions.findLast((action) => action.kind === "metaData");
  if (protocol && metadata) return { protocol, metadata, files };
  throw new InputError(`The log of the Delta table ${label} has no ${protocol ? "metadata" : "protocol"}`, {
    fix: `copy the table again, with all of its ${LOG_FOLDER}`,
  });
}
