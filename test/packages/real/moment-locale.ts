import moment from "moment";
import "moment/locale/de.js";
import { SparkContext } from "rddjs";

moment.updateLocale("de", { weekdaysShort: ["SO", "MO", "DI", "MI", "DO", "FR", "SA"] });
moment.relativeTimeThreshold("d", 60);
moment.parseTwoDigitYear = (year: string) => 1900 + Number(year);
const end = moment.utc("1924-04-20");
const sc = new SparkContext();
const result = await sc
  .parallelize(["01.03.24", "15.04.24"], 2)
  .map((s) => moment.utc(s, "DD.MM.YY"))
  .map((t) => `${t.format("ddd D MMMM YYYY")}, ${t.from(end)}`)
  .collect();
console.log(JSON.stringify(result));
