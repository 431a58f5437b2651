import i18next from "i18next";
import { SparkContext } from "rddjs";

i18next.use({ type: "postProcessor", name: "shout", process: (text: string) => text.toUpperCase() });
await i18next.init({
  lng: "de",
  fallbackLng: "en",
  resources: {
    en: { translation: { row_one: "{{count}} row", row_other: "{{count}} rows" } },
    de: { translation: { row_one: "{{count}} Zeile", row_other: "{{count}} Zeilen" } },
  },
});
i18next.addResource("en", "translation", "done", "finished");
const english = i18next.getFixedT("en");
const sc = new SparkContext();
const result = await sc
  .parallelize([1, 2], 2)
  .map((count) => [i18next.t("row", { count }), english("row", { count }), i18next.t("done", { postProcess: "shout" })])
  .collect();
console.log(JSON.stringify(result));
