// Finding the series that the Market view lists.

import { localPrefix, placeIn, withoutYearlyEnding } from "../../core/local-names.js";
import { useLoad } from "../../core/use-call.js";

const MOST_LISTED = 200;

/** Gives a call whose data has the `series` to list, the number of `matches`, and whether it `hasMore` than these. */
export function useSeriesSearch({ search, feed }) {
  return useLoad(["series search", search, feed], async (ask) => {
    // A search for "SW1" also finds SW10 to SW19, and their sectors. So the place that was typed is asked for apart.
    const place = placeIn(search);
    const [ofThePlace, searched] = await Promise.all([
      place ? ask("ListSeries", { prefix: localPrefix(place), feed, most: MOST_LISTED }) : { series: [] },
      ask("ListSeries", { search, feed, most: MOST_LISTED }),
    ]);
    return {
      series: onceEach([...ofThePlace.series, ...searched.series]),
      matches: searched.matches,
      hasMore: searched.matches > MOST_LISTED,
    };
  });
}

/** A local series' three names all open the same page, so only the first is kept, which is the monthly one. */
function onceEach(summaries) {
  const byPage = Map.groupBy(summaries, ({ name }) => withoutYearlyEnding(name));
  return [...byPage.values()].map(([first]) => first);
}
