import { warn } from "../messages/warnings.js";
import { equal } from "../values/equality.js";
import { type Comparator, compare } from "../values/order.js";
import { ValueError } from "../values/value-error.js";

/** A comparator of the user's, or a function whose results are in natural order. */
export interface GivenOrder {
  readonly f: (a: unknown, b?: unknown) => unknown;
  readonly isKey: boolean;
}

/** The comparator for an order that the user gave, or else the natural one. */
export function comparatorOf(given: GivenOrder | undefined, isReversed = false): Comparator {
  const order = !given ? compare : given.isKey ? byKey(given) : byComparator(given);
  return isReversed ? (a, b) => order(b, a) : order;
}

function byKey({ f }: GivenOrder): Comparator {
  return (a, b) => compare(f(a), f(b));
}

/** Only a number other than 0 is taken at its word. Anything else is checked by asking the other way round. */
function byComparator({ f }: GivenOrder): Comparator {
  let hasWarned = false;
  let probes = 16;
  return (a, b) => {
    const result = f(a, b);
    if (probes > 0 && probes-- > 0 && picksOne(f, a, b, result)) {
      throw new ValueError(
        "The comparator gives one of its two records, as a function for reduce does",
        "give their difference, (a, b) => a - b, or use reduce",
      );
    }
    if (typeof result === "number" && (result < 0 || result > 0)) return result;
    const reverse = f(b, a);
    // Scala's and C++'s `a < b` means what JavaScript's `a > b` does, so a boolean could mean either order.
    if (typeof result === "boolean" && reverse === !result) {
      throw new ValueError(
        "The comparator gives true or false, which cannot tell a smaller record from an equal one",
        "give a number: (a, b) => a - b, or (a, b) => a.localeCompare(b) for text; swap a and b for the reverse",
      );
    }
    // Infinity less Infinity is NaN too.
    if (!hasWarned && result !== undefined && Number.isNaN(Number(result)) && !equal(a, b)) {
      hasWarned = true;
      warn(
        "A comparator gave NaN, or something else that is no number, and its records were taken as equal: " +
          "a - b is for numbers, so filter out what is missing, and compare text with localeCompare.",
      );
    }
    // `a > b ? 1 : 0` never says that a record is smaller.
    return Number(result) || -Number(reverse) || 0;
  };
}

/** As `Math.max` does. A sound comparator gives the same both ways only for a tie: 0, or a careless 1 or -1. */
function picksOne(f: GivenOrder["f"], a: unknown, b: unknown, result: unknown): boolean {
  return (result === a || result === b) && ![0, 1, -1].includes(Number(result)) && f(b, a) === result;
}
