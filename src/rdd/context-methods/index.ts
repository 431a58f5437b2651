// Makes each group of this folder a part of `SparkContext`, for the type checker and at run time.
import { checkMethods } from "../../signatures/check.js";
import { leaveOut } from "../../signatures/left-out.js";
import { addMethods } from "../../signatures/members.js";
import { SparkContext } from "../spark-context.js";
import { ContextCollections } from "./collections.js";
import { ContextJobs } from "./jobs.js";
import { ContextReaders } from "./readers.js";
import { ContextShared } from "./shared.js";
import { ContextStores } from "./stores.js";

declare module "../spark-context.js" {
  interface SparkContext extends ContextCollections, ContextReaders, ContextStores, ContextShared, ContextJobs {}
}

addMethods(SparkContext, [ContextCollections, ContextReaders, ContextStores, ContextShared, ContextJobs]);
checkMethods("SparkContext", SparkContext.prototype);
leaveOut("SparkContext", SparkContext.prototype);
