// A function's text is what a browser driver or a database sends elsewhere, where the driver's notes mean nothing.
import { Stamp } from "./origin.js";

export const nativeToString: (this: unknown) => string = Function.prototype.toString;

/** From here on the user's functions and classes give their text without the compiler's edits. */
export function showWrittenText(): void {
  const { toString: written } = {
    toString(this: object): string {
      const origin = typeof this === "function" ? Stamp.originOf(this) : undefined;
      const unit = origin?.kind === "unit" ? origin.file.info.units[origin.unit] : undefined;
      if (origin?.kind !== "unit" || !unit) return nativeToString.call(this === written ? nativeToString : this);
      return (unit.prefix ?? "") + origin.file.info.code.slice(unit.start, unit.end);
    },
  };
  Object.defineProperty(Function.prototype, "toString", { value: written });
}
