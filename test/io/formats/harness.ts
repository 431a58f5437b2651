// Drives readers and writers as the driver and the tasks do, but in this thread.
import { mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, vi } from "vitest";
import type { IoContext } from "../../../src/io/context.js";
import { LocalFileSystem } from "../../../src/io/file-systems/local.js";
import { loadReader, loadWriter, type ReaderName, type WriterName } from "../../../src/io/formats/registry.js";
import { planInput } from "../../../src/io/listing/plan-input.js";
import type { FileSplit } from "../../../src/io/listing/splits.js";
import { partName } from "../../../src/plan/plan.js";
import { IS_FULL } from "../../support.js";

export const SEED = { seed: 20_240_229 };

export interface TestIo extends IoContext {
  readonly warnings: Map<string, string>;
  readonly counts: Record<string, number>;
}

export function testIo(overrides: Partial<IoContext> = {}): TestIo {
  const warnings = new Map<string, string>();
  const counts: Record<string, number> = {};
  return {
    settings: {},
    cwd: process.cwd(),
    longestLine: 64 << 20,
    types: { keyOf: ({ name }) => name, resolve: () => Object },
    warnings,
    counts,
    warn: (key, message) => void (warnings.has(key) || warnings.set(key, message)),
    count(name, amount) {
      counts[name] = (counts[name] ?? 0) + amount;
    },
    ...overrides,
  };
}

export const fixture = (path: string): string => fileURLToPath(new URL(`../../fixtures/${path}`, import.meta.url));

/** Gives a function that makes a path in a folder of the test file's own, and writes there if given content. */
export function useFiles(): (name: string, content?: string | Uint8Array) => string {
  const root = mkdtempSync(join(tmpdir(), "rdd-formats-"));
  afterAll(() => rmSync(root, { recursive: true }));
  return (name, content) => {
    const path = join(root, name);
    mkdirSync(dirname(path), { recursive: true });
    if (content !== undefined) writeFileSync(path, content);
    return path;
  };
}

async function readSplits(
  format: ReaderName,
  splits: FileSplit[][],
  given: object,
  io: IoContext,
): Promise<unknown[][]> {
  const reader = await loadReader(format);
  const { survey } = reader;
  let options = given;
  if (survey?.isNeeded(given)) {
    const findings = [];
    for (const split of splits.flat()) findings.push(await survey.of(split, given, io));
    options = survey.apply(given, findings, io);
  }
  const partitions = [];
  for (const partition of splits) {
    const records = [];
    for (const split of partition) {
      for await (const chunk of await reader.read(split, options, io)) for (const record of chunk) records.push(record);
    }
    partitions.push(records);
  }
  return partitions;
}

export async function readPartitions(
  format: ReaderName,
  path: string,
  options = {},
  io = testIo(),
): Promise<unknown[][]> {
  const { partitions } = await planInput(format, path, { minPartitions: 1, ...options }, io);
  return readSplits(format, partitions, options, io);
}

export async function read(format: ReaderName, path: string, options = {}, io = testIo()): Promise<unknown[]> {
  return (await readPartitions(format, path, options, io)).flat();
}

/** Reads one file in splits of `size` bytes, even where the format's plan would choose larger ones. */
export async function readCut(format: ReaderName, path: string, size: number, options = {}, io = testIo()) {
  const fileLength = statSync(path).size;
  const { partitions } = await planInput(format, path, { ...options, minPartitions: 2 }, io);
  if (partitions[0]?.[0].unsplittable) return (await readSplits(format, partitions, options, io)).flat();
  const splits = Array.from({ length: Math.ceil(fileLength / size) }, (_, i) => [
    { ...partitions[0][0], start: i * size, length: Math.min(size, fileLength - i * size) },
  ]);
  return (await readSplits(format, splits, options, io)).flat();
}

/** Runs `body` on files that come as a remote store's do: asynchronously, in pieces that are soon overwritten. */
export async function inPieces<T>(size: number, body: () => Promise<T>): Promise<T> {
  const { read: readLocally } = LocalFileSystem.prototype;
  async function* trickle(this: LocalFileSystem, path: string, start?: number, end?: number) {
    const reused = Buffer.alloc(size);
    for (const piece of readLocally.call(this, path, start, end)) {
      for (let i = 0; i < piece.length; i += size) yield reused.subarray(0, (piece as Buffer).copy(reused, 0, i));
    }
  }
  const spy = vi.spyOn(LocalFileSystem.prototype, "read").mockImplementation(trickle as never);
  try {
    return await body();
  } finally {
    spy.mockRestore();
  }
}

/** The result at every split size from one byte up, and with a tiny read buffer. A quick run takes every fifth size. */
export async function sweep(format: ReaderName, path: string, options = {}): Promise<unknown[][]> {
  const results = [];
  for (let size = IS_FULL ? 1 : 4; size <= statSync(path).size; size += IS_FULL ? 1 : 5)
    results.push(await readCut(format, path, size, options));
  for (const size of [1, 2, 3]) results.push(await inPieces(size, () => readCut(format, path, size + 3, options)));
  return results;
}

/** Writes a part for each partition, and gives the parts' paths. */
export async function write(format: WriterName, folder: string, partitions: unknown[][], given = {}, io = testIo()) {
  const writer = await loadWriter(format);
  const suffix = writer.suffix(given);
  const { survey } = writer;
  const findings = survey?.isNeeded(given) && partitions.map((records) => survey.add(undefined, records, given));
  const options = survey && findings ? survey.apply(given, findings, io) : given;
  const fs = new LocalFileSystem(io);
  await fs.delete(folder);
  const paths = partitions.map((_, i) => join(folder, `part-0000${i}${suffix}`));
  const summaries = [];
  for (const [i, records] of partitions.entries()) {
    const file = await fs.create(paths[i]);
    try {
      const part = await writer.open(file, options, io);
      for (let start = 0; start < records.length; start += 1000) await part.write(records.slice(start, start + 1000));
      summaries.push(await part.close());
    } finally {
      await file.abort();
    }
  }
  writer.review?.(
    summaries,
    io,
    summaries.map((_, i) => partName(i, "")),
  );
  return paths;
}
