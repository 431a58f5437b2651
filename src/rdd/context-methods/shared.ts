import { fileSystemOf } from "../../io/file-systems/registry.js";
import { callSite } from "../../loader/sites.js";
import { complain } from "../../signatures/check.js";
import { preview } from "../../values/text.js";
import { badArgument, flag, pathOf } from "../arguments.js";
import { handles, sessionOf } from "../handle.js";
import type { RDD } from "../rdd.js";
import {
  AccumulatorV2,
  CollectionAccumulator,
  DoubleAccumulator,
  LongAccumulator,
  registerAccumulator,
} from "../shared/accumulators.js";
import { Broadcast } from "../shared/broadcast.js";
import { checkpointFolderIn } from "../spark-context.js";

/** What a context shares with its tasks, and keeps between its actions. */
export class ContextShared {
  /**
   * Sends a large read-only value to each worker once. It is copied as it is now.
   * @example const names = sc.broadcast(new Map(pairs)); ids.map((id) => names.value.get(id))
   */
  broadcast<T>(value: T): Broadcast<T> {
    return new Broadcast(value, { operation: "broadcast", site: callSite() }, sessionOf(this, "broadcast").engine);
  }

  /**
   * Lets tasks add to an accumulator of your own class.
   * @example sc.register(new Longest(), "longest")
   */
  register<A extends AccumulatorV2>(accumulator: A, name?: string): A {
    sessionOf(this, "register");
    if (!(accumulator instanceof AccumulatorV2))
      throw badArgument({ operation: "register", site: callSite() }, "an AccumulatorV2", accumulator);
    if (name !== undefined && name !== null && typeof name !== "string")
      complain(
        `An accumulator starts empty, and ${preview(name)} is taken as its name`,
        "add a starting value with add()",
      );
    registerAccumulator(accumulator, name);
    return accumulator;
  }

  /**
   * A counter that tasks add to and the driver reads.
   * @example const bad = sc.longAccumulator("bad"); await rdd.foreach(() => bad.add(1)); bad.value
   */
  longAccumulator(name?: string): LongAccumulator {
    return this.register(new LongAccumulator(), name);
  }

  /**
   * A sum of any numbers that tasks add to.
   * @example const total = sc.doubleAccumulator(); await prices.foreach((price) => total.add(price))
   */
  doubleAccumulator(name?: string): DoubleAccumulator {
    return this.register(new DoubleAccumulator(), name);
  }

  /**
   * A list that tasks add to.
   * @example const rejected = sc.collectionAccumulator<string>()
   */
  collectionAccumulator<T = unknown>(name?: string): CollectionAccumulator<T> {
    return this.register(new CollectionAccumulator<T>(), name);
  }

  /**
   * Copies a file, or with `recursive` a folder, for every task to find with `SparkFiles.get(name)`.
   * @example await sc.addFile("models/rates.csv")
   */
  addFile(path: string, recursive = false): Promise<void> {
    const { engine } = sessionOf(this, "addFile");
    const label = { operation: "addFile", site: callSite() };
    const [source, isRecursive] = [pathOf(path, label), flag(recursive, "recursive", label)];
    return engine.act(undefined, label, ({ io }) => engine.files.add(source, isRecursive, io));
  }

  /** Where each added file came from. */
  listFiles(): string[] {
    return sessionOf(this, "listFiles").engine.files.sources;
  }

  /**
   * The RDDs that are persisted and that the job still refers to, by id.
   * @example for (const rdd of sc.getPersistentRDDs().values()) rdd.unpersist()
   */
  getPersistentRDDs(): Map<number, RDD> {
    const { persisted } = sessionOf(this, "getPersistentRDDs");
    const all = Array.from(persisted.values(), (reference) => reference.deref() as RDD | undefined);
    return new Map(all.flatMap((rdd) => (rdd && handles.get(rdd)?.node.storage ? [[rdd.id, rdd] as const] : [])));
  }

  /**
   * The folder under which `checkpoint` saves. Each context gets a subfolder, which it leaves behind, as Spark does.
   * @example await sc.setCheckpointDir("checkpoints")
   */
  setCheckpointDir(path: string): Promise<void> {
    const session = sessionOf(this, "setCheckpointDir");
    const label = { operation: "setCheckpointDir", site: callSite() };
    session.checkpointFolder = checkpointFolderIn(pathOf(path, label));
    return session.engine.act(undefined, label, async ({ io }) => void (await fileSystemOf(path, io)));
  }

  /** This context's subfolder for checkpoints, or null. */
  getCheckpointDir(): string | null {
    return sessionOf(this, "getCheckpointDir").checkpointFolder ?? null;
  }
}
