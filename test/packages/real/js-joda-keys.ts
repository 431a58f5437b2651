import { Duration, LocalDate, YearMonth } from "@js-joda/core";
import { SparkContext } from "rddjs";

const rows: [string, string][] = [
  ["2024-02-10", "PT45M"],
  ["2023-12-01", "PT2H"],
  ["2024-02-28", "PT30M"],
];
const sc = new SparkContext();
const months = await sc
  .parallelize(rows, 2)
  .map(([day, length]) => [YearMonth.from(LocalDate.parse(day)), Duration.parse(length)])
  .foldByKey(Duration.ZERO, (a, b) => a.plus(b))
  .sortBy(([month]) => month.atDay(1).toEpochDay())
  .collect();
const result = months.map(([month, length]) => `${month.atEndOfMonth()} ${length}`);
console.log(JSON.stringify(result));
