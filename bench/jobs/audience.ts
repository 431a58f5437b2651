import { SparkContext } from "rddjs";

interface User {
  id: string;
  name: string;
  country: string;
}

interface Activity {
  ratings: number;
  stars: number;
}

const IDLE: Activity = { ratings: 0, stars: 0 };

const toUser = ([id, name, country]: string[]): User => ({ id, name, country });
const combine = (a: Activity, b: Activity): Activity => ({ ratings: a.ratings + b.ratings, stars: a.stars + b.stars });

const [data, output] = process.argv.slice(2);
const sc = new SparkContext();
const rows = (file: string, separator: string) => sc.textFile(`${data}/${file}`).map((line) => line.split(separator));

const recentFilms = rows("films.tsv", "\t")
  .filter((row) => +row[2] >= 1990)
  .map((row): [string, string] => [row[0], row[1]]);

const activity = rows("ratings.csv", ",")
  .filter(([user]) => user !== "user")
  .map(([user, film, stars]): [string, { user: string; stars: number }] => [film, { user, stars: +stars }])
  .join(recentFilms)
  .map(([, [{ user, stars }]]): [string, Activity] => [user, { ratings: 1, stars }])
  .reduceByKey(combine);

// For each country: its users, those who rated no recent film, and the stars that the others gave.
await rows("users.txt", "\t")
  .map(toUser)
  .keyBy((user) => user.id)
  .leftOuterJoin(activity)
  .values()
  .map(([user, seen]) => ({ ...user, ...(seen ?? IDLE) }))
  .keyBy((profile) => profile.country)
  .mapValues(({ ratings, stars }) => ({ users: 1, idle: ratings === 0 ? 1 : 0, ratings, stars }))
  .reduceByKey((a, b) => ({ ...combine(a, b), users: a.users + b.users, idle: a.idle + b.idle }))
  .map(([country, { users, idle, ratings, stars }]) => [country, users, idle, ratings, stars].join(","))
  .saveAsTextFile(output);
