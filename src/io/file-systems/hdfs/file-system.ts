import { randomUUID } from "node:crypto";
import { posix } from "node:path";
import { InputError } from "../../../messages/errors.js";
import { setting as ownSetting } from "../../../settings/settings.js";
import { hadoopSetting, type IoContext } from "../../context.js";
import { bodyOf, replyOf } from "../../network/http.js";
import { Fault, isFault, patienceOf, retrying } from "../../network/retry.js";
import { type Access, beginRenamedOutput, type RenamingFileSystem, recoverOutput } from "../../saving/rename-commit.js";
import type {
  BlockLocation,
  FileStatus,
  FileSystem,
  FileVersion,
  FileWriter,
  Overwrite,
  PendingOutput,
  VersionCheck,
} from "../file-system.js";
import { openedOnce, sizeSetting, type Uri, UriPaths } from "../remote.js";
import { type OpenRange, resumingRead } from "../resuming-read.js";
import { nameNodesOf } from "./addresses.js";
import { type Parameters, WebHdfsClient } from "./client.js";
import { delegationToken, hadoopUser } from "./identity.js";
import { permissionsOfNew, umaskOf } from "./permissions.js";
import { Upload } from "./upload.js";

interface HdfsStatus {
  readonly pathSuffix: string;
  readonly type: "FILE" | "DIRECTORY" | "SYMLINK";
  readonly length: number;
  readonly blockSize: number;
  readonly modificationTime: number;
  readonly permission: string;
  readonly owner: string;
  readonly group: string;
  readonly fileId?: number;
}

interface HdfsBlock {
  readonly startOffset: number;
  readonly block: { readonly numBytes: number };
  readonly locations: readonly { readonly hostName: string }[];
}

export const openHdfs: (uri: string, io: IoContext) => Promise<FileSystem> = openedOnce(async (uri, io) => {
  const setting = (key: string): string | undefined => hadoopSetting(io, key);
  const addresses = nameNodesOf(uri, setting);
  const user = hadoopUser();
  const delegation = await delegationToken(
    [uri.authority.replace(/:\d+$/, ""), ...addresses.map(({ url }) => url.hostname)],
    setting,
  );
  const client = new WebHdfsClient(
    addresses,
    delegation ? { delegation } : { "user.name": user },
    patienceOf(io.settings),
  );
  const home = posix.join("/", setting("dfs.user.home.dir.prefix") ?? "/user", user);
  const blocksize = sizeSetting("dfs.blocksize", setting("dfs.blocksize"));
  const umask = umaskOf(setting);
  // The NameNode syncs its journal by itself, but a DataNode syncs a block only if asked.
  const createflag = ownSetting(io.settings, "rdd.output.sync") ? "CREATE,SYNC_BLOCK" : undefined;
  const newFile = { blocksize, replication: setting("dfs.replication"), createflag, ...permissionsOfNew(0o666, umask) };
  return new HdfsFileSystem(uri, home, client, newFile, permissionsOfNew(0o777, umask));
});

/** HDFS through WebHDFS. */
class HdfsFileSystem extends UriPaths implements RenamingFileSystem {
  readonly isEditedOnlyAtEnd = true;
  readonly #client: WebHdfsClient;
  readonly #newFile: Parameters;
  readonly #newFolder: Parameters;

  constructor(uri: Uri, home: string, client: WebHdfsClient, newFile: Parameters, newFolder: Parameters) {
    super(uri, home);
    this.#client = client;
    this.#newFile = newFile;
    this.#newFolder = newFolder;
  }

  async status(path: string): Promise<FileStatus | undefined> {
    const status = await this.#retrying(`read ${path}`, () => this.#status(path));
    return status && describe(path, status);
  }

  async list(folder: string): Promise<FileStatus[]> {
    type Listing = { FileStatuses: { FileStatus: HdfsStatus[] } };
    const { FileStatuses } = await this.#retrying(`list ${folder}`, () =>
      this.#client.call<Listing>("GET", "LISTSTATUS", this.within(folder)),
    );
    return FileStatuses.FileStatus.map((status) => describe(this.join(folder, status.pathSuffix), status));
  }

  blockLocations({ path }: FileStatus): Promise<BlockLocation[]> {
    return this.#retrying(`read ${path}`, async () => {
      type Located = { LocatedBlocks?: { locatedBlocks: HdfsBlock[] } };
      // The older name, since Hadoop 3 lacked GETFILEBLOCKLOCATIONS for years. A gateway may have neither.
      const { LocatedBlocks } = await this.#client
        .call<Located>("GET", "GET_BLOCK_LOCATIONS", this.within(path))
        .catch(unless<Located>({}, "IllegalArgumentException", "UnsupportedOperationException", "QueryParamException"));
      return (LocatedBlocks?.locatedBlocks ?? []).map(({ startOffset, block, locations }) => ({
        start: startOffset,
        length: block.numBytes,
        hosts: locations.map(({ hostName }) => hostName),
      }));
    });
  }

  read(path: string, start = 0, end = Infinity, versions?: VersionCheck): AsyncIterable<Uint8Array> {
    const failed = new Set<string>();
    return resumingRead(
      path,
      { start, end, versions },
      (from, to) => this.#open(path, from, to, failed),
      this.#client.patience,
    );
  }

  async create(path: string): Promise<FileWriter> {
    const partial = this.join(this.parent(path), `_partial-${randomUUID()}`);
    const upload = new Upload(this.#client, `write ${path}`, this.within(partial), this.#newFile);
    return {
      write: (bytes) => upload.write(bytes),
      close: async () => {
        await upload.end();
        if (await this.#rename(partial, path, "OVERWRITE")) return;
        // HttpFS ignores the option.
        if ((await this.status(path))?.isDirectory === false && (await this.status(partial))) await this.delete(path);
        if (!(await this.rename(partial, path)))
          throw new InputError(`Cannot write ${path}: ${partial} could not take its place`);
      },
      abort: async () => {
        upload.cancel();
        // One try: the server may be why it is given up, and the staging folder is removed as a whole.
        await this.#client.call("DELETE", "DELETE", this.within(partial)).catch(() => {});
      },
    };
  }

  async delete(path: string): Promise<void> {
    await this.#retrying(`remove ${path}`, () =>
      this.#client.call("DELETE", "DELETE", this.within(path), { recursive: true }),
    );
  }

  async makeFolder(path: string): Promise<void> {
    await this.#retrying(`create ${path}`, () =>
      this.#client.call("PUT", "MKDIRS", this.within(path), this.#newFolder),
    );
  }

  async rename(from: string, to: string): Promise<boolean> {
    // Without an option, which HttpFS ignores, a rename onto a folder moves into it.
    return !(await this.status(to)) && this.#rename(from, to, "NONE");
  }

  async accessOf(path: string): Promise<Access | undefined> {
    const status = await this.#retrying(`read ${path}`, () => this.#status(path));
    return status && { mode: Number.parseInt(status.permission, 8), owner: status.owner, group: status.group };
  }

  async setAccess(path: string, { mode, owner, group }: Access): Promise<void> {
    const isAllowed = (op: string, parameters: Parameters): Promise<boolean> =>
      this.#retrying(`set the mode of ${path}`, () =>
        this.#client
          .call("PUT", op, this.within(path), parameters)
          .then(() => true, unless(false, "AccessControlException", "UnsupportedOperationException")),
      );
    await isAllowed("SETPERMISSION", { permission: mode.toString(8) });
    if (!(await isAllowed("SETOWNER", { owner, group }))) await isAllowed("SETOWNER", { group });
  }

  beginOutput(path: string, overwrite: Overwrite): Promise<PendingOutput> {
    return beginRenamedOutput(this, path, overwrite);
  }

  recover(path: string): Promise<void> {
    return recoverOutput(this, path);
  }

  #retrying<T>(action: string, attempt: (isRepeat: boolean) => Promise<T>): Promise<T> {
    return retrying(action, this.#client.patience, attempt);
  }

  async #status(path: string): Promise<HdfsStatus | undefined> {
    // No name may hold a colon, but a comma list of URIs is first tried as one path.
    if (this.within(path).includes(":")) return undefined;
    try {
      return (await this.#client.call<{ FileStatus: HdfsStatus }>("GET", "GETFILESTATUS", this.within(path)))
        .FileStatus;
    } catch (error) {
      const isBelowFile = isFault(error, "AccessControlException") && error.message.includes("is not a directory");
      if (isBelowFile || isFault(error, "FileNotFoundException", "ParentNotDirectoryException")) return undefined;
      throw error;
    }
  }

  #rename(from: string, to: string, renameoptions: "NONE" | "OVERWRITE"): Promise<boolean> {
    return this.#retrying(`rename ${from}`, async (isRepeat) => {
      const { boolean: isRenamed = true } = await this.#client
        .call<{ boolean?: boolean }>("PUT", "RENAME", this.within(from), {
          destination: this.within(to),
          renameoptions,
        })
        .catch(unless({ boolean: false }, "FileNotFoundException", "FileAlreadyExistsException"));
      // The try whose reply was lost may have done it.
      return isRenamed || (isRepeat && !(await this.#status(from)) && (await this.#status(to)) !== undefined);
    });
  }

  async #version(path: string): Promise<FileVersion> {
    const status = await this.#status(path);
    if (status) return versionOf(status);
    throw new Fault("it does not exist", { fix: "check that nothing moves or deletes it during the run" });
  }

  async #open(path: string, start: number, end: number, failed: Set<string>): Promise<OpenRange> {
    const version = await this.#version(path);
    if (start >= version.length) return { version };
    const range = { offset: start, length: Math.min(end, version.length) - start };
    const node = await this.#client.locate("OPEN", this.within(path), range, failed);
    failed.add(node.url.hostname);
    const response = await this.#client.transfer("GET", node).end();
    if (response.statusCode !== 200) throw this.#client.faultOf(await replyOf(response, node), node);
    response.once("end", () => failed.delete(node.url.hostname));
    const versionNow = (): Promise<FileVersion> => this.#retrying(`read ${path}`, () => this.#version(path));
    return { version, body: bodyOf(response, node), cancel: () => response.destroy(), versionNow };
  }
}

function versionOf({ length, fileId, modificationTime }: HdfsStatus): FileVersion {
  return { length, id: fileId, modified: modificationTime };
}

function describe(path: string, status: HdfsStatus): FileStatus {
  const { type, length, blockSize } = status;
  return {
    path,
    name: posix.basename(path),
    isDirectory: type === "DIRECTORY",
    length,
    blockSize,
    version: versionOf(status),
  };
}

/** A rejection handler that gives `value` for these faults. */
function unless<T>(value: T, ...codes: string[]): (error: unknown) => T {
  return (error) => {
    if (isFault(error, ...codes)) return value;
    throw error;
  };
}
