import { InputError, suggest } from "../../messages/errors.js";
import { hadoopSetting, type IoContext } from "../context.js";
import { isAddress, withoutSecrets } from "../network/addresses.js";
import type { FileSystem, ReadableFileSystem } from "./file-system.js";
import { LocalFileSystem } from "./local.js";

/** Opens the file system that `uri` is on. */
type Opener = (uri: string, io: IoContext) => Promise<FileSystem>;

const hdfs: Opener = async (uri, io) => (await import("./hdfs/file-system.js")).openHdfs(uri, io);
const s3: Opener = async (uri, io) => (await import("./s3/file-system.js")).openS3(uri, io);

/** By scheme. Remote ones are imported on first use. */
const FILE_SYSTEMS: Record<string, Opener> = {
  file: async (_uri, io) => new LocalFileSystem(io),
  hdfs,
  webhdfs: hdfs,
  swebhdfs: hdfs,
  s3,
  s3a: s3,
  s3n: s3,
};

/** One letter is a Windows drive, and `a:b.txt` is a file's name. */
export function schemeOf(path: string): string | undefined {
  return /^([a-z][a-z0-9+.-]+):\//i.exec(path)?.[1].toLowerCase();
}

/** The file system of a path. One without a scheme is on `fs.defaultFS`, as in Hadoop. */
export function fileSystemOf(path: string, io: IoContext): Promise<FileSystem> {
  const uri = schemeOf(path) ? path : (hadoopSetting(io, "fs.defaultFS") ?? "file:///");
  const scheme = schemeOf(uri) ?? "file";
  if (Object.hasOwn(FILE_SYSTEMS, scheme)) return FILE_SYSTEMS[scheme](uri, io);
  if (isAddress(uri)) {
    throw new InputError(`Cannot write to ${withoutSecrets(uri)}: a web address can only be read`, {
      fix: "save to a local folder, hdfs:// or s3a://",
    });
  }
  throw new InputError(`No file system reads ${scheme}:// paths, such as ${withoutSecrets(uri)}`, {
    fix: suggest(scheme, [...Object.keys(FILE_SYSTEMS), "http", "https"]),
  });
}

async function storeOf(path: string, io: IoContext): Promise<ReadableFileSystem> {
  const scheme = schemeOf(path) ?? "";
  if (scheme === "pipe") return new (await import("./pipes.js")).PipeFileSystem(io);
  if (/^https?(\+\d+)?$/.test(scheme)) return new (await import("./web/file-system.js")).WebFileSystem(io);
  return fileSystemOf(path, io);
}

/** The file system from which a path is read. Beside those that can be written, there are pipes, the web and archives. */
export async function inputSystemOf(path: string, io: IoContext): Promise<ReadableFileSystem> {
  const fs = await storeOf(path, io);
  return /\.zip/i.test(path) ? new (await import("./zip/file-system.js")).ZipFileSystem(fs, io) : fs;
}
