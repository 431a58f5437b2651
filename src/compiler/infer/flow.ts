// Control flow. What is decided while the loop is being written leaves no code.
import { type Code, not, type Statement } from "../emit/code.js";

/** Thrown where no record can get any further, to stop the writing of what would follow. */
const DEAD_END = Symbol("dead end");

/** Thrown to leave a block that every record which gets here leaves. */
class Jump {
  constructor(readonly frame: Frame) {}
}

interface Frame {
  readonly entered: number;
  readonly label?: object;
  readonly isLoop?: boolean;
  /** Whether what is being written runs for only some of the records that entered the frame, or many times. */
  isDynamic: boolean;
  name?: string;
  /** The conditions that have been guarded in it. */
  guarded?: string[];
}

export class Flow {
  readonly #code: Code;
  #frames: Frame[] = [];
  #clock = 0;
  /** Where a failed guard leads. */
  #escape: { name?: string; since: number } | undefined;

  constructor(code: Code) {
    this.#code = code;
  }

  get now(): number {
    return this.#clock;
  }

  /** Whether what is being written runs exactly once for each time that control passed the moment `born`. */
  isStatic(born: number): boolean {
    return !this.#frames.some(({ entered, isDynamic }) => isDynamic && entered > born);
  }

  isInLoop(born: number): boolean {
    return this.#frames.some(({ entered, isLoop }) => isLoop && entered > born);
  }

  branch(condition: string, yes: () => void = () => {}, no: () => void = () => {}): void {
    if (condition === "true" || condition === "false") {
      (condition === "true" ? yes : no)();
      return;
    }
    const [body, otherwise]: Statement[][] = [[], []];
    this.#code.add({ kind: "nest", head: `if (${condition})`, body, otherwise, isInert: true });
    const goesOn = [yes, no].map((write, i) => this.#code.into(i === 0 ? body : otherwise, () => this.#dynamic(write)));
    if (!goesOn.includes(true)) throw DEAD_END;
  }

  /** A loop that its head ends, or `exit`. */
  loop(head: string, body: () => void, more: { tail?: string; isInert?: boolean } = {}): void {
    this.#code.nest(head, () => this.#dynamic(body, true), more);
  }

  /** Runs `body` for each index below `count`. It is dropped if `body` comes to nothing. */
  repeat(count: string, body: (index: string) => void): void {
    const index = this.#code.name("i");
    this.loop(`for (var ${index} = 0; ${index} < ${count}; ${index}++)`, () => body(index), { isInert: true });
  }

  block(label: object, body: () => void): void {
    const frame: Frame = { entered: ++this.#clock, label, isDynamic: false };
    const statement = { kind: "nest" as const, head: "", body: [], isInert: true };
    this.#code.add(statement);
    try {
      this.#code.into(statement.body, () => this.#within(frame, body));
    } catch (thrown) {
      if (!(thrown instanceof Jump ? thrown.frame === frame : thrown === DEAD_END && frame.name)) throw thrown;
    } finally {
      if (frame.name) statement.head = `${frame.name}:`;
    }
  }

  exit(label: object): never {
    const frame = this.#frames.findLast((candidate) => candidate.label === label) as Frame;
    if (this.isStatic(frame.entered)) throw new Jump(frame);
    frame.isDynamic = true;
    frame.name ??= this.#code.name("block");
    return this.leave(`break ${frame.name};`);
  }

  /** Says that control does not get here. */
  end(): never {
    throw DEAD_END;
  }

  /** Writes a statement after which control does not go on. */
  leave(statement: string): never {
    this.#code.do(statement);
    throw DEAD_END;
  }

  /**
   * Writes `attempt`, which must have no effect before its last guard, and `otherwise` for the records that fail one.
   * Gives whether it had a guard.
   */
  attempt(attempt: () => void, otherwise: () => void): boolean {
    const [outer, own] = [this.#escape, { name: undefined as string | undefined, since: this.#clock }];
    const body: Statement[] = [];
    this.#escape = own;
    const goesOn = this.#code.into(body, () =>
      this.survives(() => this.#within({ entered: ++this.#clock, isDynamic: false }, attempt)),
    );
    this.#escape = outer;
    if (!own.name) this.#code.add({ kind: "nest", head: "", body });
    else {
      const done = this.#code.name("done");
      this.#code.nest(`${done}:`, () => {
        this.#code.add({ kind: "nest", head: `${own.name}:`, body: [...body, { kind: "do", text: `break ${done};` }] });
        this.#dynamic(otherwise);
      });
    }
    if (!goesOn) throw DEAD_END;
    return own.name !== undefined;
  }

  /** The statement that gives up on this record. */
  get giveUp(): string {
    const own = this.#escape as { name?: string };
    own.name ??= this.#code.name("guards");
    return `break ${own.name};`;
  }

  guard(condition: string): void {
    if (condition === "false") this.bail();
    if (condition !== "true") this.#code.do(`if (${not(condition)}) ${this.giveUp}`);
  }

  /** For a condition on what does not change, which is left out where it has been checked on every path. */
  guardOnce(condition: string): void {
    const since = this.#escape?.since ?? 0;
    const frames = this.#frames.filter(({ entered }) => entered > since);
    if (frames.some(({ guarded }) => guarded?.includes(condition))) return;
    this.guard(condition);
    const frame = frames.at(-1);
    if (frame) frame.guarded = [...(frame.guarded ?? []), condition];
  }

  bail(): never {
    return this.leave(this.giveUp);
  }

  /** Gives whether control goes on after what `write` writes. */
  survives(write: () => void): boolean {
    try {
      write();
      return true;
    } catch (thrown) {
      if (thrown !== DEAD_END) throw thrown;
      return false;
    }
  }

  #dynamic(write: () => void, isLoop = false): boolean {
    return this.survives(() => this.#within({ entered: ++this.#clock, isDynamic: true, isLoop }, write));
  }

  #within(frame: Frame, write: () => void): void {
    this.#frames.push(frame);
    try {
      write();
    } finally {
      this.#frames.pop();
      const outer = this.#frames.at(-1);
      if (outer && frame.label && !frame.isDynamic)
        outer.guarded = [...(outer.guarded ?? []), ...(frame.guarded ?? [])];
    }
  }
}
