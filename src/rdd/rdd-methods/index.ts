// Makes each group of this folder a part of `RDD`, for the type checker and at run time.
import { checkMethods } from "../../signatures/check.js";
import { leaveOut } from "../../signatures/left-out.js";
import { addMethods } from "../../signatures/members.js";
import { RDD } from "../rdd.js";
import { Actions } from "./actions.js";
import { Joins } from "./joins.js";
import { Keeping } from "./keeping.js";
import { NumericActions } from "./numeric-actions.js";
import { Owner } from "./owner.js";
import { PairTransformations } from "./pair-transformations.js";
import { Saving } from "./saving.js";
import { StoreSaving } from "./store-saving.js";
import { Transformations } from "./transformations.js";

declare module "../rdd.js" {
  interface RDD<T>
    extends Owner,
      Transformations<T>,
      PairTransformations,
      Joins,
      Keeping,
      Actions<T>,
      NumericActions,
      Saving,
      StoreSaving<T> {}
}

addMethods(RDD, [
  Owner,
  Transformations,
  PairTransformations,
  Joins,
  Keeping,
  Actions,
  NumericActions,
  Saving,
  StoreSaving,
]);
checkMethods("RDD", RDD.prototype);
leaveOut("RDD", RDD.prototype);
