import type { Holder } from "../../task/loop/holder.js";
import { typesOfPair } from "../infer/pairs.js";
import { type Type, UNKNOWN } from "../infer/types.js";
import { CombinerFront } from "./combiner.js";
import { FoldFront } from "./fold.js";
import { GrouperFront } from "./grouper.js";
import type { Intake, Workshop } from "./intake.js";
import { asSeen } from "./layouts.js";
import { ShuffleFront } from "./shuffle.js";
import { SorterFront } from "./sorter.js";

export interface Arrivals {
  /** The type that the records have in the compiled code, and that of those which the plain path has seen. */
  readonly record: Type;
  readonly seen: Type;
  /** Whether something else may hold an array or an object of theirs. */
  readonly isShared?: boolean;
  /** Whether callbacks run between them as they were written. */
  readonly isBesidePlainCode?: boolean;
}

export function openIntake(
  holder: Holder,
  { record, seen, isShared = false, isBesidePlainCode = true }: Arrivals,
  shop: Workshop,
): Intake {
  if (holder.kind === "fold") return new FoldFront(holder, record, isShared, shop);
  const [key = UNKNOWN, value = UNKNOWN] = typesOfPair(record).map((type, i) =>
    i === 0 && type ? asSeen(type, typesOfPair(seen)[0]) : type,
  );
  if (holder.kind === "shuffle") return new ShuffleFront(holder, [key, value], isBesidePlainCode, shop);
  if (holder.kind === "combiner") return CombinerFront.open(holder, [key, value], isShared, shop);
  return holder.kind === "sorter"
    ? SorterFront.open(holder, [key, value], shop)
    : GrouperFront.open(holder, [key, value], shop);
}
