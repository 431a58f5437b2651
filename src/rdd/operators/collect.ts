// Actions that bring records to the driver.

import { type Node, ship } from "../../lineage/node.js";
import { stepNode } from "../../lineage/primitives.js";
import { JobError } from "../../messages/errors.js";
import type { Folder, Label } from "../../plan/plan.js";
import type { Action } from "../../scheduler/action.js";
import { comparatorOf } from "../../summaries/given-order.js";
import { Smallest } from "../../summaries/smallest.js";
import { ValueMap } from "../../tables/value-map.js";
import { orderOf, rootsOf, wholeNumber } from "../arguments.js";
import type { Call } from "../handle.js";

export function emptyRdd({ operation, site }: Label): JobError {
  return new JobError(`${operation} was called on an empty RDD`, {
    site,
    fix: "check with isEmpty() first, or use take(1) or fold, which allow for none",
  });
}

function concatenate(parts: unknown[][]): unknown[] {
  const [all = [], ...rest] = parts;
  for (const part of rest) for (let i = 0; i < part.length; i++) all.push(part[i]);
  return all;
}

export function collect(call: Call): Promise<unknown[]> {
  return call.act([], async (action) => concatenate(await action.run(call.node, { kind: "collect" })));
}

export function collectAsMap(call: Call, pairs: Node): Promise<Map<unknown, unknown>> {
  // A step that leaves pairs as they are, and refuses anything else.
  const checked = stepNode(pairs, call.label, { kind: "pairs" });
  return call.act(
    [],
    async (action) => new ValueMap(concatenate(await action.run(checked, { kind: "collect" })) as [unknown, unknown][]),
  );
}

/** The captures are read now, as for any action, though no job runs until a record is asked for. */
export function toLocalIterator({ session, node, label }: Call): AsyncIterableIterator<unknown> {
  const turns = session.engine.actInTurns(node, label);
  const started = turns.run(async (action) => action.snapshot(node));
  // The first `next` reports a failure.
  started.catch(() => {});
  async function* records(): AsyncIterableIterator<unknown> {
    try {
      await started;
      await turns.run((action) => action.prepare(node));
      for (let partition = 0; partition < node.layout.count; partition++) {
        const [part] = await turns.run((action) => action.run(node, { kind: "collect" }, { partitions: [partition] }));
        for (const record of part) yield record;
      }
    } finally {
      turns.end();
    }
  }
  return records();
}

/** Spark's scan: one partition, and then as many more as the yield so far suggests, at most four times as many. */
async function takeFrom(node: Node, count: number, action: Action): Promise<unknown[]> {
  await action.prepare(node);
  let taken: unknown[] = [];
  for (let scanned = 0; taken.length < count && scanned < node.layout.count; ) {
    const limit = count - taken.length;
    const tries = Math.max(1, Math.min(Math.ceil((1.5 * limit * scanned) / taken.length) || 0, scanned * 4));
    const partitions = Array.from({ length: Math.min(tries, node.layout.count - scanned) }, (_, i) => scanned + i);
    taken = concatenate([taken, ...(await action.run(node, { kind: "collect", limit }, { partitions }))]);
    scanned += partitions.length;
  }
  return taken.slice(0, count);
}

export function take<T>(call: Call, count: number, finish: (records: unknown[]) => T): Promise<T> {
  wholeNumber(count, "the count", 0, call.label);
  return call.act([], async (action) => finish(await takeFrom(call.node, count, action)));
}

export function show(call: Call, count: number): Promise<void> {
  wholeNumber(count, "the count", 0, call.label);
  return call.act([], async (action) => {
    const records = await takeFrom(call.node, count + 1, action);
    (await import("../../report/record-table.js")).printRecords(records, count);
  });
}

export function smallest<T>(
  call: Call,
  count: number,
  comparator: unknown,
  isReversed: boolean,
  finish: (records: unknown[]) => T,
): Promise<T> {
  wholeNumber(count, "the count", 0, call.label);
  const order = orderOf(comparator, call.label);
  return call.act(rootsOf(order), async (action) => {
    const best = new Smallest(count, comparatorOf(order?.given, isReversed));
    const folder: Folder = { kind: "smallest", count, ordering: order?.ordering, isReversed };
    if (count > 0) await action.fold<void, unknown>(call.node, folder, undefined, (_, record) => best.offer(record));
    return finish(best.items());
  });
}

export function lookup(call: Call, key: unknown): Promise<unknown[]> {
  const { node, label } = call;
  const shipped = ship(key, label);
  const values = stepNode(stepNode(node, label, { kind: "keyEquals", key: shipped.id }), label, { kind: "values" });
  return call.act([shipped], async (action) => {
    await action.prepare(node);
    const partition = node.layout.partitioner?.getPartition(key);
    return concatenate(
      await action.run(values, { kind: "collect" }, { partitions: partition === undefined ? undefined : [partition] }),
    );
  });
}
