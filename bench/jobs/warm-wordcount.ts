import { SparkContext } from "rddjs";

const [data, output] = process.argv.slice(2);
const sc = new SparkContext();
// The clock starts once the executors are at work.
await sc.range(0, 64, 1, 64).count();
const start = performance.now();
await sc
  .textFile(`${data}/text.txt`)
  .flatMap((line) => line.split(" "))
  .filter((word) => word !== "")
  .map((word) => [word, 1])
  .reduceByKey((a, b) => a + b)
  .saveAsTextFile(output);
console.error(`job-seconds ${(performance.now() - start) / 1000}`);
await sc.stop();
