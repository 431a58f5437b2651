import { BUILTINS } from "../builtins/builtins.js";
import { print } from "../emit/print.js";
import type { Context } from "../infer/context.js";
import { settle } from "../infer/pass.js";
import { SCRATCH_BYTES, type Workbench } from "../kernels/workbench.js";

/** The variables that generated code may use, as a function's first statement. */
export function preamble(c: Context): string {
  const scratch = c.links.address(c.links.bench.scratch, "scratch");
  return `  var scratch = ${scratch}, top = scratch, limit = scratch + ${SCRATCH_BYTES}, isAscii = false;`;
}

/**
 * A function of its own, which gives false if a guard fails. It `isTimeless` if none can, and it reads nothing that the
 * user's code could change.
 */
export function compileFunction<Args extends unknown[]>(
  bench: Workbench,
  parameters: string,
  write: (c: Context) => void,
): [f: (...args: Args) => boolean, isTimeless: boolean] {
  const [c, hasGuards] = settle(bench, BUILTINS, (pass) => {
    let canFail = true;
    pass.flow.survives(() => {
      canFail = pass.flow.attempt(
        () => write(pass),
        () => pass.flow.leave("return false;"),
      );
    });
    return [pass, canFail] as const;
  });
  const body = `${preamble(c)}\n${print(c.code, "  ")}\n  return true;`;
  return [
    c.links.link(`function (${parameters})`, body) as unknown as (...args: Args) => boolean,
    !hasGuards && !c.readsObjects,
  ];
}
