import { ENVOY, type Envoy } from "../../closures/bundle.js";
import { uniqueId } from "../../lineage/node.js";
import { JobError } from "../../messages/errors.js";
import { presences } from "../../scheduler/shipment.js";
import { checkConstruction, checkMethods } from "../../signatures/check.js";
import { letAssign } from "../../signatures/members.js";
import { summing } from "../../task/lifetimes/accumulator-front.js";
import { preview, toText } from "../../values/text.js";
import { howToMakeNumbers } from "../../values/value-error.js";

const registrations = new WeakMap<object, { id: number; name: string | undefined }>();

/** A value that tasks add to and the driver reads. Each task starts from an empty copy, which is merged in once. */
export abstract class AccumulatorV2<In = unknown, Out = unknown> {
  constructor(...extras: never[]) {
    checkConstruction(new.target, extras);
  }

  abstract isZero(): boolean;
  abstract copy(): AccumulatorV2<In, Out>;
  abstract reset(): void;
  abstract add(value: In): void;
  abstract merge(other: AccumulatorV2<In, Out>): void;
  abstract get value(): Out;

  /** The name under which it was registered. */
  get name(): string | undefined {
    return registrations.get(this)?.name;
  }

  get id(): number | undefined {
    return registrations.get(this)?.id;
  }

  get isRegistered(): boolean {
    return registrations.has(this);
  }

  toString(): string {
    const { id, name } = registrations.get(this) ?? {};
    const named = name === undefined ? "None" : `Some(${name})`;
    const facts = id === undefined ? "" : `id: ${id}, name: ${named}, `;
    return `${this.constructor.name}(${facts}value: ${toText(this.value)})`;
  }

  copyAndReset(): AccumulatorV2<In, Out> {
    const copy = this.copy();
    copy.reset();
    return copy;
  }

  /** @internal */
  [ENVOY](isInsideAnother: boolean): Envoy | undefined {
    const registration = registrations.get(this);
    if (!registration && isInsideAnother) return undefined;
    const { name } = this.constructor;
    if (!registration)
      throw new JobError(`A callback uses a ${name} that is not registered`, {
        fix: "call sc.register(accumulator) first",
      });
    const empty = this.copyAndReset();
    if (empty === this || !empty.isZero()) {
      throw new JobError(`A reset copy of the ${name} is not zero`, {
        fix: "copy() must give a new object, and isZero() be true after reset()",
      });
    }
    return { as: "accumulator", id: registration.id, with: [empty] };
  }
}

export function registerAccumulator(accumulator: AccumulatorV2, name: string | undefined): void {
  if (registrations.has(accumulator))
    throw new JobError("This accumulator is registered already", { fix: "register it once" });
  const id = uniqueId();
  registrations.set(accumulator, { id, name });
  presences.set(accumulator, { kind: "accumulator", id, merge: (copy) => accumulator.merge(copy as AccumulatorV2) });
}

/** A sum of numbers, with their count and mean. */
export class DoubleAccumulator extends AccumulatorV2<number, number> {
  sum = 0;
  count = 0;

  get value(): number {
    return this.sum;
  }

  get avg(): number {
    return this.sum / this.count;
  }

  isZero(): boolean {
    return this.sum === 0 && this.count === 0;
  }

  copy(): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this);
  }

  reset(): void {
    this.sum = 0;
    this.count = 0;
  }

  add(value: number): void {
    if (typeof value !== "number")
      throw new JobError(`This accumulator adds numbers, but got ${preview(value)}`, {
        fix: howToMakeNumbers(value),
      });
    this.sum += value;
    this.count++;
  }

  merge(other: DoubleAccumulator): void {
    this.sum += other.sum;
    this.count += other.count;
  }
}

/** A sum of whole numbers, exact up to 2^53. */
export class LongAccumulator extends DoubleAccumulator {
  override add(value: number | bigint): void {
    const number = typeof value === "bigint" ? Number(value) : value;
    if (!Number.isSafeInteger(number)) {
      throw new JobError(`A longAccumulator adds whole numbers up to 2^53, but got ${preview(value)}`, {
        fix: typeof number === "number" ? "use sc.doubleAccumulator()" : howToMakeNumbers(value),
      });
    }
    super.add(number);
  }
}

summing.set(DoubleAccumulator.prototype, { isWhole: false });
summing.set(LongAccumulator.prototype, { isWhole: true });

/** A list of all that was added, in the order of the partitions. */
export class CollectionAccumulator<T = unknown> extends AccumulatorV2<T, T[]> {
  /** @internal */
  items: T[] = [];

  get value(): T[] {
    return [...this.items];
  }

  isZero(): boolean {
    return this.items.length === 0;
  }

  copy(): CollectionAccumulator<T> {
    return Object.assign(new CollectionAccumulator<T>(), { items: this.value });
  }

  reset(): void {
    this.items = [];
  }

  add(value: T): void {
    this.items.push(value);
  }

  setValue(values: Iterable<T>): void {
    this.items = [...values];
  }

  merge(other: CollectionAccumulator<T>): void {
    for (const item of other.items) this.items.push(item);
  }
}

letAssign(AccumulatorV2.prototype, "id", "isRegistered");
checkMethods("AccumulatorV2", AccumulatorV2.prototype);
checkMethods("DoubleAccumulator", DoubleAccumulator.prototype);
checkMethods("LongAccumulator", LongAccumulator.prototype);
checkMethods("CollectionAccumulator", CollectionAccumulator.prototype);
