import moment from "moment";
import { SparkContext } from "rddjs";

const rows: [string, string][] = [
  ["a", "2024-01-31T10:00+02:00"],
  ["b", "2024-02-29T23:00-05:00"],
  ["a", "2023-06-01T08:00+01:00"],
];
const sc = new SparkContext();
const visits = sc
  .parallelize(rows, 2)
  .mapValues((s) => moment.parseZone(s))
  .cache();
const latest = await visits
  .reduceByKey((a, b) => moment.max(a, b))
  .sortByKey()
  .collect();
const years = await visits.map(([, t]) => t.year()).collect();
const result = [latest.map(([user, t]) => `${user} ${t.clone().add(1, "month").format("LLL Z")}`), years];
console.log(JSON.stringify(result));
