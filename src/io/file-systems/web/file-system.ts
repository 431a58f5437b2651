import type { Stream } from "../../../flow/streams.js";
import { gather } from "../../../flow/streams.js";
import { unlessCancelled } from "../../../flow/waiting.js";
import type { IoContext } from "../../context.js";
import { KIND_BYTES } from "../../formats/file-kinds.js";
import { bodyOf } from "../../network/http.js";
import { Fault, isFault, type Patience, patienceOf, retrying } from "../../network/retry.js";
import { type Found, readCopy, statusOf } from "../copies.js";
import type { FileStatus, FileVersion, ReadableFileSystem, VersionCheck } from "../file-system.js";
import { type OpenRange, resumingRead } from "../resuming-read.js";
import { withoutKind } from "../stream-paths.js";
import { addressOf, pathOfAddress, shownAddress, type Variants } from "./paths.js";
import { type Answer, get } from "./request.js";

interface Download extends Found {
  /** The validator and length with which it came. Nothing if its server cannot tell of a change. */
  readonly edition: string | undefined;
}

/** What the listings of one input share. */
interface Memory {
  readonly variants: Variants;
  /** By path. */
  readonly downloads: Map<string, Download>;
}

const memories = new WeakMap<object, Memory>();

const editionOf = ({ validator, length }: Answer): string | undefined => validator && `${validator} ${length}`;

/** Files at `http://` and `https://` addresses. One of these serves one listing, or one read. */
export class WebFileSystem implements ReadableFileSystem {
  readonly isFlat = true;
  readonly #patience: Patience;
  readonly #memory: Memory;
  readonly #found = new Map<string, Promise<Found | undefined>>();

  constructor(readonly io: IoContext) {
    this.#patience = patienceOf(io.settings);
    this.#memory = memories.get(io.keeper ?? this) ?? { variants: new Map(), downloads: new Map() };
    memories.set(io.keeper ?? this, this.#memory);
  }

  qualify(address: string): string {
    const path = pathOfAddress(address, this.#memory.variants);
    if (/\?.*,\s*https?:\/\//is.test(address)) {
      this.io.warn(
        `list ${path}`,
        `The query of ${shownAddress(path)} has a comma before another address, and is sent whole. To read both, give them as an array; to silence this, write the comma as %2C.`,
      );
    }
    return path;
  }

  toUri(path: string): string {
    return shownAddress(path);
  }

  labelOf(path: string): string {
    return shownAddress(path);
  }

  join(folder: string, name: string): string {
    return `${folder.replace(/\/$/, "")}/${name}`;
  }

  parent(path: string): string {
    return path.slice(0, Math.max(path.lastIndexOf("/"), path.indexOf("/", path.indexOf("//") + 2) + 1));
  }

  /** A task, which has not made the path, gives the address. */
  async status(pathOrAddress: string): Promise<FileStatus | undefined> {
    const path = withoutKind(pathOfAddress(pathOrAddress, this.#memory.variants));
    const finding =
      this.#found.get(path) ?? retrying(`read ${shownAddress(path)}`, this.#patience, () => this.#find(path));
    this.#found.set(path, finding);
    const found = await unlessCancelled(finding, this.io.signal);
    if (found) this.#warnOfPage(path, found.head);
    return found && statusOf(path, found, this.io);
  }

  async list(): Promise<FileStatus[]> {
    return [];
  }

  read(path: string, start = 0, end = Infinity, versions?: VersionCheck): Stream<Uint8Array> {
    const { listed } = versions as VersionCheck;
    if (listed.copy) return readCopy(listed.copy, start, end, this.io);
    const range = { start, end: start < listed.length ? end : start, versions };
    return resumingRead(shownAddress(path), range, (from, to) => this.#openRange(listed, from, to), this.#patience);
  }

  /** Asks for the first bytes. The answer shows whether the file can be read in ranges, and checked for changes. */
  async #find(path: string): Promise<Found | undefined> {
    this.io.signal?.throwIfAborted();
    const kept = this.#memory.downloads.get(path);
    if (kept && kept.edition === undefined) return kept;
    const address = addressOf(path, this.#memory.variants);
    const { timeout } = this.#patience;
    try {
      const first = await get(address, timeout, [0, KIND_BYTES]);
      const { response, peer, start, length, validator, encoding } = first;
      if (start === 0 && length !== undefined && validator !== undefined && encoding === undefined)
        return { version: { length, id: validator, address }, head: await gather(bodyOf(response, peer), KIND_BYTES) };
      if (start !== undefined) response.destroy();
      const whole = start === undefined ? first : await get(address, timeout);
      if (!kept || kept.edition !== editionOf(whole)) return await this.#download(whole, path, address);
      whole.response.destroy();
      return kept;
    } catch (error) {
      if (isFault(error, "404", "410")) return undefined;
      throw error;
    }
  }

  async #download(answer: Answer, path: string, address: string): Promise<Download> {
    const { download } = await import("./download.js");
    const found = {
      ...(await download(answer, address, shownAddress(path), this.io)),
      edition: editionOf(answer),
    };
    this.#memory.downloads.set(path, found);
    return found;
  }

  async #openRange(listed: FileVersion, from: number, to: number): Promise<OpenRange> {
    const answer = await get(listed.address as string, this.#patience.timeout, [from, to]);
    const { response, peer, start = 0, length = listed.length, validator } = answer;
    const version = { length, id: validator };
    const cancel = (): void => void response.destroy();
    if (response.statusCode === 416 && length <= from) {
      cancel();
      return { version };
    }
    if (start <= from && !answer.encoding)
      return { version, body: skipping(bodyOf(response, peer), from - start), cancel };
    cancel();
    throw new Fault(`${peer.name} did not send the range that was asked for`, {
      isPassing: true,
      fix: "download it first",
    });
  }

  /** A login page, or the page that shows a file, comes with the status of the file itself. */
  #warnOfPage(path: string, head: Buffer): void {
    const isData = /\.([ct]sv|txt|log|jsonl?|ndjson|zip)$/i.test(path);
    if (!isData || !/^\s*<(!doctype html|html[\s>])/i.test(head.toString())) return;
    this.io.warn(
      `page ${path}`,
      `${shownAddress(path)} gives a web page, which is read as it is. If the page asks for a login or only shows the file, use the address of the raw file.`,
    );
  }
}

/** A cache may answer a request for a range with the whole file. */
async function* skipping(bytes: AsyncIterable<Uint8Array>, count: number): AsyncIterable<Uint8Array> {
  let left = count;
  for await (const piece of bytes) {
    if (piece.length > left) yield piece.subarray(left);
    left = Math.max(0, left - piece.length);
  }
}
