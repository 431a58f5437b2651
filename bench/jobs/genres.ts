import { SparkContext } from "rddjs";

interface Film {
  year: number;
  genres: string[];
}

const [data, output] = process.argv.slice(2);
const sc = new SparkContext();

const catalogue = await sc
  .textFile(`${data}/films.tsv`)
  .map((line): [number, Film] => {
    const [id, , year, genres] = line.split("\t");
    return [Number(id), { year: Number(year), genres: genres.split("|") }];
  })
  .collect();
const films = sc.broadcast(new Map(catalogue));

// A histogram of stars for each genre and decade.
await sc
  .textFile(`${data}/ratings.csv`)
  .filter((line) => !line.startsWith("user,"))
  .flatMap((line) => {
    const [, filmId, stars] = line.split(",").map(Number);
    const film = films.value.get(filmId);
    if (!film) return [];
    const decade = Math.floor(film.year / 10) * 10;
    return film.genres.map((genre): [[string, number], number] => [[genre, decade], stars]);
  })
  .aggregateByKey(
    new Array<number>(5).fill(0),
    (histogram, stars) => {
      histogram[stars - 1]++;
      return histogram;
    },
    (a, b) => a.map((count, i) => count + b[i]),
  )
  .map(([[genre, decade], histogram]) => `${genre} ${decade}s: ${histogram.join(" ")}`)
  .saveAsTextFile(output);
