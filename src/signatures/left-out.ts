// The names of Spark's that rddjs leaves out on purpose. docs/from-spark.md has the same table.

import { callSite } from "../loader/sites.js";
import { JobError } from "../messages/errors.js";
import { letAssign, withHidden } from "./members.js";

/** By class: names, and what to use in their place. One that starts with a dot is a property. */
export const LEFT_OUT = {
  RDD: {
    "countApprox countByKeyApprox countByValueApprox meanApprox sumApprox":
      "use the exact action, on a sample if it must be quick",
    "collectAsync countAsync takeAsync foreachAsync foreachPartitionAsync":
      "leave out Async: every action gives a promise, and cancelJobGroup cancels it",
    "saveAsHadoopFile saveAsNewAPIHadoopFile":
      "use a writer such as saveAsSequenceFile, or saveAsHadoopDataset with a format of your own",
    "mapPartitionsWithEvaluator zipPartitionsWithEvaluator": "use mapPartitions or zipPartitions",
    combineByKeyWithClassTag: "use combineByKey",
    "toDF toDS toJavaRDD": "stay with the RDD, or hand it to Spark SQL with saveAsParquetFile",
    barrier: "use mapPartitions, and a shuffle where tasks must exchange data",
    "withResources getResourceProfile": "size the whole run, with --master and --memory",
    cleanShuffleDependencies: "drop the RDD, and its shuffle files go with it",
  },
  SparkContext: {
    "hadoopFile newAPIHadoopFile":
      "use a reader such as textFile or sequenceFile, or hadoopRDD with a format of your own",
    "accumulator accumulable": "use longAccumulator, doubleAccumulator, collectionAccumulator or register",
    "addJar listJars addPyFile .jars": "import the package or file, and it travels with the callbacks",
    "addArchive listArchives .archives": "unpack it, and use addFile(folder, true)",
    "submitJob runApproximateJob": "use runJob, which gives a promise",
    "cancelJob cancelStage killTaskAttempt": "use setJobGroup and cancelJobGroup",
    "addSparkListener removeSparkListener getRDDStorageInfo getExecutorMemoryStatus .statusTracker .uiWebUrl":
      "run with --ui or --report",
    "setCallSite clearCallSite": "use setJobDescription or setName",
    "requestExecutors requestTotalExecutors killExecutor killExecutors .resources":
      "set spark.executor.instances, or spark.dynamicAllocation.enabled",
    "getAllPools getPoolForName getSchedulingMode": "start the actions together, and they share the threads",
  },
  SparkConf: {
    setJars: "import the package or file, and it travels with the callbacks",
    setSparkHome: "set the variable SPARK_HOME",
  },
  TaskContext: {
    "taskMetrics getMetricsSources": "run with --ui or --report",
    stageAttemptNumber: "use attemptNumber, which counts across the attempts of a stage",
    "cpus resources": "count on one thread for each task",
  },
  Partitioner: {
    defaultPartitioner: "pass no partitioner, and the operation chooses as Spark does",
  },
} satisfies Record<string, Record<string, string>>;

/** Has each name say what to use instead. */
export function leaveOut(type: keyof typeof LEFT_OUT, holder: object): void {
  for (const [names, fix] of Object.entries(LEFT_OUT[type])) {
    for (const written of names.split(" ")) {
      const name = written.replace(".", "");
      const refuse = (): never => {
        throw new JobError(`rddjs leaves out Spark's ${name}`, { site: callSite(), fix });
      };
      if (name === written) withHidden(holder, { [name]: refuse });
      else letAssign(Object.defineProperty(holder, name, { get: refuse, configurable: true }), name);
    }
  }
}
