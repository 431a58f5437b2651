import { unescape as percentDecode } from "node:querystring";
import type { Readable } from "node:stream";
import type { ListObjectsV2CommandOutput, ListObjectsV2Request } from "@aws-sdk/client-s3";
import type { IoContext } from "../../context.js";
import { bodyOf } from "../../network/http.js";
import { inParallel } from "../../network/in-parallel.js";
import { Fault } from "../../network/retry.js";
import type { Note } from "../../saving/claim.js";
import { beginCopiedOutput, type CopyingFileSystem } from "../../saving/copy-commit.js";
import type {
  FileStatus,
  FileSystem,
  FileVersion,
  FileWriter,
  Overwrite,
  PendingOutput,
  VersionCheck,
} from "../file-system.js";
import { openedOnce, type Uri, UriPaths } from "../remote.js";
import { type OpenRange, resumingRead } from "../resuming-read.js";
import { Bucket, statusOf } from "./bucket.js";
import { checksummed, copyObject, objectWriter } from "./upload.js";

const LONGEST_KEY = 1024;
const DELETES_AT_ONCE = 16;
/** The object that was to be replaced has gone, another put is under way, or there is another object. */
const CONDITION_FAILED = [404, 409, 412];

export const openS3: (uri: string, io: IoContext) => Promise<FileSystem> = openedOnce(
  async (uri, io) => new S3FileSystem(uri, await Bucket.open(uri.authority, io)),
);

/** One bucket. A folder exists while some key starts with its name and a slash. */
class S3FileSystem extends UriPaths implements CopyingFileSystem {
  readonly lease: number;
  readonly #bucket: Bucket;

  constructor(uri: Uri, bucket: Bucket) {
    super(uri, "/");
    this.#bucket = bucket;
    this.lease = bucket.patience.timeout;
  }

  async status(path: string): Promise<FileStatus | undefined> {
    const Key = this.#key(path);
    // A long comma list is first tried as one path.
    if (Buffer.byteLength(Key) > LONGEST_KEY) return undefined;
    const action = `read ${path}`;
    const head =
      Key === ""
        ? undefined
        : await this.#bucket.retrying(action, (s3, Bucket) => s3.headObject({ Bucket, Key }).catch(unlessStatus(404)));
    if (head?.ContentLength) return this.#describe(path, this.#version(head.ContentLength, head.ETag));
    // Some tools mark a folder with an empty object of its name.
    for await (const { Contents = [] } of this.#pages(action, { Prefix: this.#prefix(path), MaxKeys: 1 }))
      if (Contents.length > 0 || Key === "") return this.#describe(path);
    return head && this.#describe(path, this.#version(0, head.ETag));
  }

  async list(folder: string): Promise<FileStatus[]> {
    const prefix = this.#prefix(folder);
    const pathOf = (key = ""): string => this.join(folder, key.slice(prefix.length));
    const entries: FileStatus[] = [];
    for await (const { Contents = [], CommonPrefixes = [] } of this.#pages(`list ${folder}`, {
      Prefix: prefix,
      Delimiter: "/",
    })) {
      for (const { Key, Size = 0, ETag } of Contents)
        if (Key !== prefix) entries.push(this.#describe(pathOf(Key), this.#version(Size, ETag)));
      for (const { Prefix } of CommonPrefixes) entries.push(this.#describe(pathOf(Prefix?.slice(0, -1))));
    }
    return entries;
  }

  read(path: string, start = 0, end = Infinity, versions?: VersionCheck): AsyncIterable<Uint8Array> {
    return resumingRead(
      path,
      { start, end, versions },
      (from, to) => this.#open(path, from, to),
      this.#bucket.patience,
    );
  }

  async create(path: string): Promise<FileWriter> {
    return objectWriter(this.#bucket, `write ${path}`, this.#key(path));
  }

  copy({ path, length }: FileStatus, to: string): Promise<void> {
    return copyObject(this.#bucket, `write ${to}`, { key: this.#key(path), length }, this.#key(to));
  }

  async delete(path: string): Promise<void> {
    const action = `remove ${path}`;
    const remove = ({ Key }: { Key?: string }): Promise<unknown> =>
      this.#bucket.retrying(action, (s3, Bucket) => s3.deleteObject({ Bucket, Key }));
    for await (const { Contents = [] } of this.#pages(action, { Prefix: this.#prefix(path) }))
      await inParallel(Contents, DELETES_AT_ONCE, remove);
    if (this.#key(path) !== "") await remove({ Key: this.#key(path) });
  }

  async abortUploads(folder: string): Promise<void> {
    const abortAll = this.#bucket.once(async (s3, Bucket) => {
      const page = await s3.listMultipartUploads({ Bucket, Prefix: this.#prefix(folder), EncodingType: "url" });
      await inParallel(page.Uploads ?? [], DELETES_AT_ONCE, ({ Key, UploadId }) =>
        s3.abortMultipartUpload({ Bucket, Key: decodeKey(Key, page), UploadId }),
      );
    });
    // Listing uploads is a right of its own, which many users lack.
    await abortAll.catch(() => {});
  }

  readNote(path: string): Promise<Note | undefined> {
    return this.#bucket.retrying(`read ${path}`, async (s3, Bucket) => {
      const object = await s3.getObject({ Bucket, Key: this.#key(path) }).catch(unlessStatus(404));
      return object && { text: (await object.Body?.transformToString()) ?? "", tag: object.ETag ?? "" };
    });
  }

  swapNote(path: string, text: string, tag: string | undefined): Promise<string | undefined> {
    const note = { Key: this.#key(path), ...checksummed(Buffer.from(text)), ...this.#bucket.encryption };
    const condition = tag === undefined ? { IfNoneMatch: "*" } : { IfMatch: tag };
    return this.#bucket.retrying(`write ${path}`, async (s3, Bucket) => {
      const written = await s3
        .putObject({ Bucket, ...note, ...condition })
        .catch((error) => (lacksConditions(error) ? s3.putObject({ Bucket, ...note }) : Promise.reject(error)))
        .catch(unlessStatus(...CONDITION_FAILED));
      return written && (written.ETag ?? "");
    });
  }

  beginOutput(path: string, overwrite: Overwrite): Promise<PendingOutput> {
    return beginCopiedOutput(this, path, overwrite);
  }

  #key(path: string): string {
    return this.within(path).slice(1);
  }

  #prefix(folder: string): string {
    return this.#key(folder) && `${this.#key(folder)}/`;
  }

  /** Some servers quote an ETag in one kind of reply and not in another. */
  #version(length: number, etag: string | undefined): FileVersion {
    return { length, id: (this.#bucket.trustsEtags && etag?.replace(/^W\/|"/g, "")) || undefined };
  }

  /** A folder has no version. */
  #describe(path: string, ofFile?: FileVersion): FileStatus {
    const name = path.slice(path.lastIndexOf("/") + 1);
    const version = ofFile ?? { length: 0 };
    return { path, name, isDirectory: !ofFile, length: version.length, blockSize: this.#bucket.blockSize, version };
  }

  /** Any page may be empty, with more to come. XML cannot hold control characters, so keys come encoded. */
  async *#pages(
    action: string,
    request: Omit<ListObjectsV2Request, "Bucket">,
  ): AsyncIterable<ListObjectsV2CommandOutput> {
    let ContinuationToken: string | undefined;
    do {
      const page = await this.#bucket.retrying(action, (s3, Bucket) =>
        s3.listObjectsV2({ Bucket, ...request, EncodingType: "url", ContinuationToken }),
      );
      for (const object of page.Contents ?? []) object.Key = decodeKey(object.Key, page);
      for (const folder of page.CommonPrefixes ?? []) folder.Prefix = decodeKey(folder.Prefix, page);
      yield page;
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken);
  }

  async #open(path: string, start: number, end: number): Promise<OpenRange> {
    const { peer } = this.#bucket;
    const Key = this.#key(path);
    const request = { Key, Range: `bytes=${start}-${end - 1}` };
    const object = await this.#bucket.once((s3, Bucket) =>
      s3.getObject({ Bucket, ...request }).catch(unlessStatus(416)),
    );
    if (!object) {
      const { ContentLength = 0, ETag } = await this.#bucket.once((s3, Bucket) => s3.headObject({ Bucket, Key }));
      return { version: this.#version(ContentLength, ETag) };
    }
    const body = object.Body as Readable;
    const [, first = 0, fileLength = object.ContentLength] = /(\d+)-\d+\/(\d+)/.exec(object.ContentRange ?? "") ?? [];
    const cancel = (): void => void body.destroy();
    if (Number(first) === start && fileLength !== undefined) {
      return { version: this.#version(Number(fileLength), object.ETag), body: bodyOf(body, peer), cancel };
    }
    cancel();
    throw new Fault(`${peer.name} did not send the range of bytes that was asked for`);
  }
}

/** A server that does not know the encoding says nothing of it. AWS writes a space as a plus. */
function decodeKey(key = "", { EncodingType }: { EncodingType?: string }): string {
  return EncodingType === "url" ? percentDecode(key.replaceAll("+", " ")) : key;
}

/** How a server without conditional puts refuses one. There a claim rests on having looked first. */
function lacksConditions(error: Error): boolean {
  return statusOf(error) === 501 || /^(NotImplemented|InvalidArgument|InvalidRequest|Unsupported\w*)$/.test(error.name);
}

function unlessStatus(...statuses: number[]): (error: unknown) => undefined {
  return (error) => {
    if (!statuses.includes(statusOf(error) ?? 0)) throw error;
  };
}
