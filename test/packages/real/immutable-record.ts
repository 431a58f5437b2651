import { Set as ImmutableSet, Record } from "immutable";
import { SparkContext } from "rddjs";

const Place = Record({ country: "FR", city: "" });
const rows: [string, string][] = [
  ["Lyon", "a"],
  ["Nice", "b"],
  ["Lyon", "c"],
  ["Lyon", "a"],
];
const sc = new SparkContext();
const places = await sc
  .parallelize(rows, 2)
  .map(([city, user]) => [Place({ city }), user])
  .aggregateByKey(
    ImmutableSet<string>(),
    (users, user) => users.add(user),
    (a, b) => a.union(b),
  )
  .collect();
const result = places.map(([place, users]) => `${place.country}/${place.city}: ${users.sort().join()}`).sort();
console.log(JSON.stringify(result));
