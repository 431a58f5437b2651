import currency from "currency.js";
import { SparkContext } from "rddjs";

const euro = (value: string | number) => currency(value, { symbol: "€", separator: ".", decimal: "," });
const rows: [string, string][] = [
  ["a", "1.237,72"],
  ["b", "0,10"],
  ["a", "2,51"],
];
const sc = new SparkContext();
const totals = await sc
  .parallelize(rows, 2)
  .mapValues(euro)
  .foldByKey(euro(0), (a, b) => a.add(b))
  .sortByKey()
  .collect();
const result = totals.map(([key, total]) => [key, total.distribute(2).map((part) => part.format())]);
console.log(JSON.stringify(result));
