import { callSite } from "../loader/sites.js";
import { JobError, suggest } from "../messages/errors.js";
import { checkMethods } from "../signatures/check.js";
import { withHidden } from "../signatures/members.js";
import { preview } from "../values/text.js";

/** Where a persisted RDD is kept. Records are always kept encoded and once, so `_SER` and `_2` change nothing. */
export interface StorageLevel {
  readonly name: string;
  readonly useMemory: boolean;
  readonly useDisk: boolean;
  readonly useOffHeap: boolean;
  readonly deserialized: boolean;
  readonly replication: number;
  /** Such as `Memory Deserialized 1x Replicated`. */
  readonly description: string;
}

const NAMES = [
  ...(["NONE", "OFF_HEAP", "DISK_ONLY", "DISK_ONLY_2", "DISK_ONLY_3"] as const),
  ...(["MEMORY_ONLY", "MEMORY_ONLY_2", "MEMORY_ONLY_SER", "MEMORY_ONLY_SER_2"] as const),
  ...(["MEMORY_AND_DISK", "MEMORY_AND_DISK_2", "MEMORY_AND_DISK_SER", "MEMORY_AND_DISK_SER_2"] as const),
];

function toText(this: StorageLevel): string {
  const { useDisk: disk, useMemory: memory, useOffHeap: offheap, deserialized, replication } = this;
  const traits = Object.entries({ disk, memory, offheap, deserialized }).flatMap(([trait, has]) => (has ? trait : []));
  return `StorageLevel(${[...traits, `${replication} replicas`].join(", ")})`;
}

function levelNamed(name: string): StorageLevel {
  const [useMemory, useDisk, useOffHeap] = [/MEMORY|HEAP/.test(name), /DISK|HEAP/.test(name), name === "OFF_HEAP"];
  const deserialized = name.startsWith("MEMORY") && !name.includes("SER");
  const replication = Number(name.at(-1)) || 1;
  const places = `${useDisk ? "Disk " : ""}${useOffHeap ? "Memory (off heap) " : useMemory ? "Memory " : ""}`;
  const description = `${places}${deserialized ? "Deserialized" : "Serialized"} ${replication}x Replicated`;
  const hidden = { useOffHeap, deserialized, replication, description, toString: toText };
  return Object.freeze(withHidden({ name, useMemory, useDisk }, hidden));
}

const LEVELS = Object.fromEntries(NAMES.map((name) => [name, levelNamed(name)])) as Readonly<
  Record<(typeof NAMES)[number], StorageLevel>
>;

function fromString(name: string): StorageLevel {
  const known = NAMES.find((candidate) => candidate === name);
  if (known) return LEVELS[known];
  throw new JobError(`There is no storage level ${preview(name)}`, {
    site: callSite(),
    fix: suggest(String(name), NAMES),
  });
}

export const StorageLevel = checkMethods("StorageLevel", withHidden(LEVELS, { fromString }));

export const isStorageLevel = (level: unknown): boolean => Object.values<unknown>(LEVELS).includes(level);
