import { DRIVER_ONLY } from "../closures/bundle.js";
import { Node, type Partition, type Partitioner } from "../lineage/node.js";
import { planTask } from "../lineage/task-plan.js";
import { callSite } from "../loader/sites.js";
import { JobError } from "../messages/errors.js";
import { checkConstruction } from "../signatures/check.js";
import type { PartitionIterator } from "../task/partition-iterator.js";
import { running, type TaskContext } from "../task/task-context.js";
import { badArgument } from "./arguments.js";
import type { Dependency } from "./dependencies.js";
import { type Call, handles, perform, sessionOf } from "./handle.js";
import { customNode } from "./operators/custom.js";
import { debugString, dependenciesOf, titleOf } from "./operators/inspect.js";
import type { Records } from "./types.js";

/** Runs `answer` once the RDD's partitions are known. */
function ask<T>(rdd: object, operation: string, answer: (node: Node, call: Call) => T): Promise<T> {
  return perform(rdd, operation, (call) =>
    call.inspect((action) => action.prepare(call.node).then(() => answer(call.node, call))),
  );
}

/** A lazy, partitioned collection of records. A subclass overrides `getPartitions` and `compute`, and is built with `(sc, dependencies = [])`. */
// This file has its five properties. `rdd-methods/` adds the operations, a group to a file.
export class RDD<T = unknown> {
  /** Its number within its context. */
  readonly id: number;
  /** What `setName` gave it. */
  declare name: string | undefined;
  readonly #dependencies: readonly Dependency[];

  constructor(sc: object, dependencies: readonly Dependency[] = [], ...extras: never[]) {
    checkConstruction(new.target, [sc, dependencies, ...extras]);
    const session = sessionOf(sc, `new ${new.target.name}`);
    const given: unknown = dependencies;
    const node =
      given instanceof Node ? given : customNode(this, session, { operation: new.target.name, site: callSite() });
    this.id = session.nextRddId++;
    this.#dependencies = given instanceof Node ? [] : dependencies;
    node.owner = this;
    handles.set(this, { session, node });
  }

  /** @internal */
  get [DRIVER_ONLY](): string {
    return "an RDD";
  }

  /** For a subclass to override: its partitions, as objects whose `index` counts from 0. Runs on the driver. */
  getPartitions(): readonly Partition[] | Promise<readonly Partition[]> {
    throw new JobError(`${this.constructor.name} has no getPartitions`, {
      fix: "override it in a subclass; to ask an RDD, await rdd.partitions()",
    });
  }

  /** For a subclass to override: the records of one partition. Runs in a task. */
  compute(_partition: Partition, _context: TaskContext): Records<T> {
    throw new JobError(`${this.constructor.name} has no compute`, {
      fix: "override compute(partition, context) in the subclass",
    });
  }

  /** For a subclass to override. By default, those given to the constructor. */
  getDependencies(): readonly Dependency[] {
    return this.#dependencies;
  }

  /** For a subclass to override, if its pairs are already placed by a partitioner. */
  getPartitioner(): Partitioner | null | undefined | Promise<Partitioner | null | undefined> {
    return null;
  }

  /** For a subclass to override: the hosts that hold a partition's data. */
  getPreferredLocations(_partition: Partition): readonly string[] | Promise<readonly string[]> {
    return [];
  }

  /**
   * One partition's records, for the `compute` of an RDD that depends on this one. No shuffle.
   * @example compute(partition, context) { return parent.iterator(partition, context).map((x) => x * 2); }
   */
  iterator(partition: Partition, _context?: TaskContext): PartitionIterator<T> {
    if (running.task) return running.task.readParent(this.id, partition.index) as PartitionIterator<T>;
    throw new JobError("iterator works only inside a task", {
      site: callSite(),
      fix: "on the driver, use toLocalIterator()",
    });
  }

  /**
   * Its partitions. No shuffle, but a sort in the lineage samples its input.
   * @example (await rdd.partitions()).map((p) => p.index)
   */
  partitions(): Promise<Partition[]> {
    return ask(this, "partitions", ({ layout }) =>
      Array.from({ length: layout.count }, (_, index) => layout.partitions?.[index] ?? { index }),
    );
  }

  /**
   * How many partitions it has. No shuffle, but a sort in the lineage samples its input.
   * @example await sc.parallelize([1, 2, 3], 2).getNumPartitions() // 2
   */
  getNumPartitions(): Promise<number> {
    return ask(this, "getNumPartitions", ({ layout }) => layout.count);
  }

  /**
   * The partitioner by which its pairs are placed, or null. No shuffle.
   * @example (await pairs.groupByKey(4).partitioner())?.numPartitions // 4
   */
  partitioner(): Promise<Partitioner | null> {
    return ask(this, "partitioner", ({ layout }) => layout.partitioner ?? null);
  }

  /**
   * How it depends on each parent. No shuffle.
   * @example (await rdd.dependencies()).some((d) => d instanceof ShuffleDependency)
   */
  dependencies(): Promise<Dependency[]> {
    return ask(this, "dependencies", (node) =>
      node.layout.partitions ? [...this.getDependencies()] : dependenciesOf(node),
    );
  }

  /**
   * The hosts on which a partition would best be computed. No shuffle.
   * @example await rdd.preferredLocations((await rdd.partitions())[0])
   */
  preferredLocations(partition: Partition): Promise<string[]> {
    return ask(this, "preferredLocations", ({ layout }, { label, node }) => {
      const index = partition?.index;
      if (!Number.isInteger(index) || index < 0 || index >= layout.count)
        throw badArgument(label, "one of the RDD's partitions", partition);
      return [...(layout.recipe(index).hosts ?? planTask(node, index).hosts)];
    });
  }

  /**
   * The lineage as text, indented at each shuffle. It shuffles nothing itself.
   * @example console.log(await counts.toDebugString())
   */
  toDebugString(): Promise<string> {
    return ask(this, "toDebugString", debugString);
  }

  /**
   * Names it in `toDebugString` and the reports. No shuffle.
   * @example sc.textFile("logs").setName("logs")
   */
  setName(name: string): this {
    return Object.assign(this, { name });
  }

  /**
   * Its name, number, operation and line. No shuffle.
   * @example String(sc.textFile("logs").setName("logs"))
   */
  toString(): string {
    const node = handles.get(this)?.node;
    return node ? titleOf(node) : `RDD[${this.id}]`;
  }
}
