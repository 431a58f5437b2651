import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { basename, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { Blob } from "../backend/backend.js";
import type { IoContext } from "../io/context.js";
import { unescaped } from "../io/escapes.js";
import type { FileStatus, ReadableFileSystem } from "../io/file-systems/file-system.js";
import { onDisk } from "../io/file-systems/local.js";
import { inputSystemOf, schemeOf } from "../io/file-systems/registry.js";
import { ListedFile } from "../io/listing/listed-file.js";
import { isAddress } from "../io/network/addresses.js";
import { removeQuietly, Scratch } from "../io/scratch.js";
import { uniqueId } from "../lineage/node.js";
import { InputError } from "../messages/errors.js";
import type { AddedFilesPlan } from "../plan/plan.js";

const EXECUTABLE = 0o755;

/** The copies that `addFile` made, in a folder of the driver's scratch. */
export class AddedFiles {
  /** Settles once every copy that has begun has ended. */
  arrived: Promise<unknown> | undefined;
  readonly #scratch: Scratch;
  /** Where each came from, by its name. */
  readonly #sources = new Map<string, string>();
  readonly #whole = new Set<string>();
  readonly #blobs = new Map<string, Blob>();

  constructor(localDirs: string) {
    this.#scratch = new Scratch(localDirs);
  }

  get root(): string {
    return this.#scratch.path;
  }

  get names(): string[] {
    return [...this.#whole];
  }

  get sources(): string[] {
    return [...this.#sources.values()];
  }

  /** As in Spark, a path with no scheme is local. Such a file is there as soon as this returns. */
  add(path: string, isRecursive: boolean, io: IoContext): Promise<void> {
    const scheme = schemeOf(path);
    const added =
      scheme && scheme !== "file" ? this.#download(path, isRecursive, io) : this.#copy(path, isRecursive, io);
    this.arrived = Promise.allSettled([this.arrived, added]);
    return added;
  }

  /** What a stage's tasks need to find them. */
  forStage(isRemote = false): { plan: AddedFilesPlan; blobs: Blob[] } | undefined {
    const { names } = this;
    if (names.length === 0) return undefined;
    if (!isRemote) return { plan: { root: this.root, names }, blobs: [] };
    const copies = this.#contents().map((path) => ({ parts: path.split(sep), blob: this.#blobOf(path)?.id }));
    return { plan: { root: this.root, names, copies }, blobs: [...this.#blobs.values()] };
  }

  remove(): void {
    this.#scratch.remove();
  }

  async #copy(path: string, isRecursive: boolean, io: IoContext): Promise<void> {
    const source = schemeOf(path) ? fileURLToPath(path) : resolve(path);
    const status = onDisk("read", path, () => statSync(source, { throwIfNoEntry: false }));
    const name = basename(source);
    const copy = this.#claim(name, source, status && { isDirectory: status.isDirectory() }, isRecursive, io);
    if (!copy) return;
    try {
      onDisk("copy", path, () => cpSync(source, copy, { recursive: true, dereference: true }));
      if (!status?.isDirectory()) chmodSync(copy, EXECUTABLE);
      this.#whole.add(name);
    } catch (error) {
      throw this.#forget(name, error);
    }
  }

  async #download(uri: string, isRecursive: boolean, io: IoContext): Promise<void> {
    const files = await inputSystemOf(uri, io);
    const path = files.qualify(uri);
    const status = await files.status(path);
    const name = basename(isAddress(uri) ? unescaped(status?.name ?? "") : (status?.name ?? ""));
    const copy = this.#claim(name, files.toUri(path), status, isRecursive, io);
    if (!copy) return;
    await download(files, status as FileStatus, copy, io).catch((error) => Promise.reject(this.#forget(name, error)));
    this.#whole.add(name);
  }

  /** The path for the copy, unless it is there already. */
  #claim(
    name: string,
    source: string,
    status: { isDirectory: boolean } | undefined,
    isRecursive: boolean,
    io: IoContext,
  ): string | undefined {
    if (!status) throw new InputError(`The file to add, ${source}, does not exist`, { fix: "check its path" });
    if (/^\.{0,2}$/.test(name)) throw new InputError(`${source} has no name to be added by`, { fix: "name a file" });
    if (status.isDirectory && !isRecursive)
      throw new InputError(`${source} is a folder`, { fix: "add it with addFile(path, true)" });
    const known = this.#sources.get(name);
    if (known === undefined) {
      this.#sources.set(name, source);
      return join(this.root, name);
    }
    if (known !== source)
      throw new InputError(`${source} has the same name as ${known}, which was added before`, { fix: "rename one" });
    const message = `${source} was added before, and tasks keep it as it was then.`;
    io.warn(message, message);
    return undefined;
  }

  #forget(name: string, error: unknown): unknown {
    this.#sources.delete(name);
    removeQuietly(join(this.root, name));
    return error;
  }

  #contents(): string[] {
    const paths = readdirSync(this.root, { recursive: true, encoding: "utf8" });
    return paths.filter((path) => this.#whole.has(path.split(sep)[0])).sort();
  }

  #blobOf(path: string): Blob | undefined {
    const file = join(this.root, path);
    if (!this.#blobs.has(path) && statSync(file).isFile())
      this.#blobs.set(path, { id: uniqueId(), bytes: onDisk("read", file, () => readFileSync(file)), isFile: true });
    return this.#blobs.get(path);
  }
}

async function download(
  files: ReadableFileSystem,
  { path, isDirectory, version }: FileStatus,
  copy: string,
  io: IoContext,
): Promise<void> {
  if (isDirectory) {
    mkdirSync(copy);
    for (const child of await files.list(path)) await download(files, child, join(copy, basename(child.name)), io);
    return;
  }
  const source = await ListedFile.open({ path, label: files.toUri(path), version }, io);
  const file = await open(copy, "wx", EXECUTABLE);
  try {
    for await (const piece of source.read(0, version.length)) await file.writeFile(piece);
  } finally {
    await file.close();
  }
}
