import { letAssign } from "../../signatures/members.js";
import { Call } from "../handle.js";
import type { SparkContext } from "../spark-context.js";

/** The way from an RDD back to its context. */
export class Owner {
  /** The context that made it. */
  get sparkContext(): SparkContext {
    return new Call(this, "sparkContext").session.context as SparkContext;
  }

  /** The same as `sparkContext`. */
  get context(): SparkContext {
    return this.sparkContext;
  }
}

letAssign(Owner.prototype, "sparkContext", "context");
