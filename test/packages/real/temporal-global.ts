import "temporal-polyfill/global";
import { SparkContext } from "rddjs";

const start = Temporal.PlainDate.from("2024-01-31");
const sc = new SparkContext();
const result = await sc
  .parallelize(["P1M", "P1Y1M"], 2)
  .map((s) => start.add(Temporal.Duration.from(s)).toString())
  .collect();
console.log(JSON.stringify(result));
