import { type Layout, Node, type Partitioner as Placer, type Planner } from "../lineage/node.js";
import { callSite } from "../loader/sites.js";
import { JobError } from "../messages/errors.js";
import type { Label } from "../plan/plan.js";
import { checkConstruction, checkMethods } from "../signatures/check.js";
import { leaveOut } from "../signatures/left-out.js";
import { comparatorOf, type GivenOrder } from "../summaries/given-order.js";
import { rangeBounds, rangePartition } from "../summaries/range-bounds.js";
import { equal } from "../values/equality.js";
import { hashPartition } from "../values/jvm-hash.js";
import { type Comparator, compare } from "../values/order.js";
import { type Order, orderOf, partitionCount, wholeNumber } from "./arguments.js";
import { Call } from "./handle.js";
import type { PairRDD } from "./types.js";

/** Decides which partition each key goes to. Any object with these members will do, so extending this is a choice. */
export abstract class Partitioner<K = unknown> implements Placer<K> {
  abstract readonly numPartitions: number;
  abstract getPartition(key: K): number;
  /** Whether the other places every key alike. Without it, only the same object counts as equal. */
  equals?(other: Partitioner<never>): boolean;
}

/** Places a key by its JVM `hashCode`, as Spark does. */
export class HashPartitioner extends Partitioner {
  readonly numPartitions: number;

  constructor(numPartitions: number, ...extras: never[]) {
    super();
    checkConstruction(new.target, [numPartitions, ...extras]);
    const isValid = Number.isInteger(numPartitions) && numPartitions >= 0;
    this.numPartitions = isValid
      ? numPartitions
      : wholeNumber(numPartitions, "a count", 0, { operation: "HashPartitioner", site: callSite() });
  }

  getPartition(key: unknown): number {
    return hashPartition(key, this.numPartitions);
  }

  override equals(other: Partitioner<never>): boolean {
    return other?.constructor === this.constructor && other.numPartitions === this.numPartitions;
  }
}

/** Until it has its bounds: the node whose preparation finds them, and the call that made it. */
const unsampled = new WeakMap<object, { sampling: Node; call?: Call }>();

/** Places keys in ranges of about equal size, by sampling an RDD of pairs when an action first needs it. */
export class RangePartitioner extends Partitioner {
  /** @internal */
  bounds: readonly unknown[] | undefined;
  readonly ascending: boolean;
  /** @internal Set unless the order is the natural one. */
  given: GivenOrder | undefined;

  constructor(
    partitions: number,
    rdd: PairRDD<unknown, unknown>,
    ascending = true,
    compare?: Comparator<never>,
    ...extras: never[]
  ) {
    super();
    this.ascending = ascending;
    // A sort has its bounds already, and passes no RDD.
    if (rdd === NO_RDD) return;
    checkConstruction(new.target, [partitions, rdd, ascending, compare, ...extras]);
    const call = new Call(rdd, "RangePartitioner");
    useOrder(this, orderOf(compare, call.label));
    const count = partitionCount(partitions, call.label, call.settings, 0);
    const sampling = new Node(call.label, [call.node], async (planner): Promise<Layout> => {
      this.bounds = await sampleBounds(call.node, count, this.given, call.label, planner);
      unsampled.delete(this);
      return { count: 0, inputs: [], recipe: () => ({ inputs: [] }) };
    });
    unsampled.set(this, { sampling, call });
  }

  /** It may be fewer than were asked for. */
  get numPartitions(): number {
    return boundsOf(this).length + 1;
  }

  /** Samples the RDD now, for a job that asks the partitioner itself before any action has used it. */
  async ready(): Promise<this> {
    const { sampling, call } = unsampled.get(this) ?? {};
    if (sampling) await call?.inspect((action) => action.prepare(sampling));
    return this;
  }

  getPartition(key: unknown): number {
    return rangePartition(key, boundsOf(this), this.ascending, this.given && comparatorOf(this.given));
  }

  override equals(other: Partitioner<never>): boolean {
    return (
      other instanceof RangePartitioner &&
      other.ascending === this.ascending &&
      other.given?.f === this.given?.f &&
      (this.given ? equal(boundsOf(other), boundsOf(this)) : compare(boundsOf(other), boundsOf(this)) === 0)
    );
  }
}

leaveOut("Partitioner", Partitioner);
checkMethods("HashPartitioner", HashPartitioner.prototype);
checkMethods("RangePartitioner", RangePartitioner.prototype);

/** Kept apart, since a partitioner that a callback captures must be able to travel. */
export const ordersOfPartitioners: WeakMap<object, Order> = new WeakMap();

function useOrder(partitioner: RangePartitioner, order: Order | undefined): void {
  partitioner.given = order?.given;
  if (order) ordersOfPartitioners.set(partitioner, order);
}

const NO_RDD = {} as PairRDD<unknown, unknown>;

export function boundsOf(partitioner: RangePartitioner): readonly unknown[] {
  if (partitioner.bounds) return partitioner.bounds;
  throw new JobError("This RangePartitioner has not sampled its RDD yet", {
    site: callSite(),
    fix: "await partitioner.ready() first",
  });
}

/** What must be prepared before a partitioner can place keys. */
export function prerequisitesOf(partitioner: object | undefined): Node[] {
  const sampling = partitioner && unsampled.get(partitioner)?.sampling;
  return sampling ? [sampling] : [];
}

export async function rangePartitionerOver(
  pairs: Node,
  count: number,
  ascending: boolean,
  order: Order | undefined,
  label: Label,
  planner: Planner,
): Promise<RangePartitioner> {
  const partitioner = new RangePartitioner(count, NO_RDD, ascending);
  useOrder(partitioner, order);
  partitioner.bounds = await sampleBounds(pairs, count, order?.given, label, planner);
  return partitioner;
}

type Reservoir = [records: number, keys: unknown[]];

/** Spark's sketch: some keys of each partition, and more of those that turn out much larger than the rest. */
async function sampleBounds(
  pairs: Node,
  count: number,
  given: GivenOrder | undefined,
  label: Label,
  planner: Planner,
): Promise<unknown[]> {
  if (count <= 1 || pairs.layout.count === 0) return [];
  const sample = async (size: number, partitions?: number[]): Promise<Reservoir[]> => {
    const options = { partitions, label: { ...label, operation: `${label.operation} (sampling)` } };
    return (await planner.run(pairs, { kind: "fold", folder: { kind: "reservoir", size } }, options)).map(
      ([only]) => only as Reservoir,
    );
  };
  const wanted = Math.min(20 * count, 1e6);
  const size = Math.ceil((3 * wanted) / pairs.layout.count);
  const reservoirs = await sample(size);
  const fraction = Math.min(
    wanted /
      Math.max(
        1,
        reservoirs.reduce((total, [records]) => total + records, 0),
      ),
    1,
  );
  const large = reservoirs.flatMap(([records], partition) => (fraction * records > size ? [partition] : []));
  if (large.length > 0) {
    const most = large.reduce((largest, partition) => Math.max(largest, reservoirs[partition][0]), 0);
    for (const [i, reservoir] of (await sample(Math.ceil(fraction * most), large)).entries())
      reservoirs[large[i]] = reservoir;
  }
  return rangeBounds(
    reservoirs.map(([records, keys]) => ({ keys, weight: records / keys.length })),
    count,
    comparatorOf(given),
  );
}

export function samePartitioner(a: Partitioner | undefined, b: Partitioner | undefined): boolean {
  return (
    a !== undefined && b !== undefined && (a === b || (a.numPartitions === b.numPartitions && a.equals?.(b) === true))
  );
}
