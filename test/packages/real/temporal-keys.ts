import { SparkContext } from "rddjs";
import { Temporal } from "temporal-polyfill";

const sc = new SparkContext();
const days = sc
  .parallelize(["2024-03-01", "2024-03-02", "2024-03-01", "2024-03-05"], 2)
  .map((s) => Temporal.PlainDate.from(s));
const counts = await days
  .map((day) => [day, 1])
  .reduceByKey((a, b) => a + b)
  .collect();
const result = [await days.distinct().count(), counts.map(([day, n]) => `${day} ${n}`).sort()];
console.log(JSON.stringify(result));
