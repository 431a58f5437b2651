import { JobError } from "../../messages/errors.js";
import { checkpointName } from "../../scheduler/action.js";
import { badArgument } from "../arguments.js";
import { Call } from "../handle.js";
import { isStorageLevel, StorageLevel } from "../storage-level.js";

function keep(rdd: { id: number }, call: Call, level: StorageLevel): void {
  call.node.storage = level.useMemory || level.useDisk ? level : undefined;
  call.session.persisted.set(rdd.id, new WeakRef(rdd));
  call.session.engine.whenGone(call.node, "dropCache", call.node.id);
}

/** How an RDD is kept between actions. */
export class Keeping {
  declare readonly id: number;

  /**
   * Keeps each partition in memory once it is computed: `persist(StorageLevel.MEMORY_ONLY)`. No shuffle.
   * @example const points = sc.textFile("points.txt").map(parse).cache()
   */
  cache(): this {
    return this.persist();
  }

  /**
   * Keeps each partition once it is computed. What does not fit goes to disk, or is computed again, by the level. No shuffle.
   * @example rdd.persist(StorageLevel.MEMORY_AND_DISK)
   */
  persist(level: StorageLevel = StorageLevel.MEMORY_ONLY): this {
    const call = new Call(this, "persist");
    if (!isStorageLevel(level))
      throw badArgument(call.label, "a storage level", level, "pass one such as StorageLevel.MEMORY_AND_DISK");
    const present = this.getStorageLevel();
    if (present !== StorageLevel.NONE && present !== level) {
      throw new JobError(`This RDD is already persisted as ${present.name}`, {
        site: call.label.site,
        fix: "call unpersist() before you change its level",
      });
    }
    keep(this, call, level);
    return this;
  }

  /**
   * Drops what was kept, at once, and keeps no more. No shuffle.
   * @example points.unpersist()
   */
  unpersist(_blocking?: boolean): this {
    const { node, session } = new Call(this, "unpersist");
    node.storage = undefined;
    session.engine.backend.dropCache(node.id);
    return this;
  }

  /**
   * The level at which it is persisted. No shuffle.
   * @example rdd.cache().getStorageLevel() === StorageLevel.MEMORY_ONLY
   */
  getStorageLevel(): StorageLevel {
    return (new Call(this, "getStorageLevel").node.storage as StorageLevel | undefined) ?? StorageLevel.NONE;
  }

  /**
   * After its next action, saves it under `sc.setCheckpointDir` and forgets its lineage. Cache it, or it is computed twice. No shuffle.
   * @example ranks.cache().checkpoint()
   */
  checkpoint(): this {
    const { node, session, label } = new Call(this, "checkpoint");
    const folder = session.checkpointFolder;
    if (folder === undefined)
      throw new JobError("checkpoint has no folder to save to", {
        site: label.site,
        fix: "call sc.setCheckpointDir(path) first",
      });
    node.checkpoint ??= { folder, state: "wanted" };
    return this;
  }

  /**
   * Persists it, and after its next action cuts its lineage with a copy in the scratch folder. No shuffle.
   * @example ranks.localCheckpoint()
   */
  localCheckpoint(): this {
    const call = new Call(this, "localCheckpoint");
    if (!call.node.storage?.useDisk) keep(this, call, StorageLevel.MEMORY_AND_DISK);
    call.node.checkpoint ??= { folder: undefined, state: "wanted" };
    return this;
  }

  /**
   * Whether its checkpoint has been written. No shuffle.
   * @example await rdd.checkpoint().count(); rdd.isCheckpointed() // true
   */
  isCheckpointed(): boolean {
    return new Call(this, "isCheckpointed").node.checkpoint?.state === "done";
  }

  /**
   * The folder of its checkpoint, once that is written, or else null. A local checkpoint has none. No shuffle.
   * @example await rdd.checkpoint().count(); rdd.getCheckpointFile()
   */
  getCheckpointFile(): string | null {
    const { node } = new Call(this, "getCheckpointFile");
    const { folder, state } = node.checkpoint ?? {};
    return state === "done" && folder !== undefined ? `${folder}/${checkpointName(node)}` : null;
  }
}
