import { DateTime, Duration } from "luxon";
import { SparkContext } from "rddjs";

const rows: [string, number][] = [
  ["2024-03-10T03:00:00Z", 50],
  ["2024-03-10T15:00:00Z", 45],
  ["2024-03-09T20:00:00Z", 25],
];
const sc = new SparkContext();
const days = await sc
  .parallelize(rows, 2)
  .map(([s, minutes]) => [
    DateTime.fromISO(s, { zone: "America/New_York" }).toISODate(),
    Duration.fromObject({ minutes }),
  ])
  .map(([day, length]) => [DateTime.fromISO(day, { zone: "America/New_York" }), length])
  .foldByKey(Duration.fromMillis(0), (a, b) => a.plus(b))
  .collect();
const result = days.map(([day, length]) => `${day.plus({ days: 1 }).toISO()} ${length.toFormat("h:mm")}`).sort();
console.log(JSON.stringify(result));
