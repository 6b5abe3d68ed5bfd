// Periods are written 2025, 2025-Q3, 2025-10 or 2025-10-31.

import { listed } from "./format.js";

const PERIOD = /^(?<year>\d{4})(?:-Q(?<quarter>\d)|-(?<month>\d\d)(?:-(?<day>\d\d))?)?$/;

/** Gives a period's first day, and for any but a day, its first month as a count, and its length in months. */
export function readPeriod(period) {
  const { year, quarter, month, day } = PERIOD.exec(period).groups;
  const firstMonth = quarter ? 3 * quarter - 2 : Number(month ?? 1);
  const firstDay = `${year}-${String(firstMonth).padStart(2, "0")}-${day ?? "01"}`;
  if (day) {
    return { firstDay, monthCount: null, months: null };
  }
  const monthsIfNotAQuarter = month ? 1 : 12;
  return { firstDay, monthCount: 12 * year + firstMonth, months: quarter ? 3 : monthsIfNotAQuarter };
}

/** Says whether a month, quarter or year is missing between two periods. Days need not follow each other. */
export function hasGapBetween(earlierPeriod, laterPeriod) {
  const earlier = readPeriod(earlierPeriod);
  return earlier.months !== null && readPeriod(laterPeriod).monthCount - earlier.monthCount > earlier.months;
}

/** Names each of some periods once, in order, as in "2023-01 and 2025-10". Gives null if there are none. */
export function periodsInWords(periods) {
  const distinct = [...new Set(periods.filter(Boolean))].toSorted();
  return distinct.length > 0 ? listed(distinct) : null;
}
