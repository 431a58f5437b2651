import { SparkContext } from "rddjs";

class Rating {
  readonly user: string;
  readonly film: number;
  readonly stars: number;
  readonly time: number;

  constructor(csv: string) {
    const columns = csv.split(",");
    this.user = columns[0];
    this.film = Number(columns[1]);
    this.stars = Number(columns[2]);
    this.time = Number(columns[3]);
  }

  get liked() {
    return this.stars > 3;
  }

  format() {
    return `${this.user}\t${this.time}\t${this.film}\t${"*".repeat(this.stars)}`;
  }
}

const [data, output] = process.argv.slice(2);
const sc = new SparkContext();
const lines = sc.textFile(`${data}/ratings.csv`);
const header = await lines.first();

// What each user liked, the latest first.
await lines
  .filter((line) => line !== header)
  .map((line) => new Rating(line))
  .filter((rating) => rating.liked)
  .sortBy((rating) => [rating.user, -rating.time])
  .map((rating) => rating.format())
  .saveAsTextFile(output);
