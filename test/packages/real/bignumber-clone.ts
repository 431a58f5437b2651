import BigNumber from "bignumber.js";
import { SparkContext } from "rddjs";

const Money = BigNumber.clone({ DECIMAL_PLACES: 2 });
const rows: [string, string][] = [
  ["a", "0.1"],
  ["b", "7"],
  ["a", "9.9"],
];
const sc = new SparkContext();
const totals = await sc
  .parallelize(rows, 2)
  .mapValues((s) => new Money(s))
  .foldByKey(new Money(0), (a, b) => a.plus(b))
  .sortByKey()
  .collect();
const result = totals.map(([key, total]) => [key, total.div(3).toString(), total instanceof Money]);
console.log(JSON.stringify(result));
