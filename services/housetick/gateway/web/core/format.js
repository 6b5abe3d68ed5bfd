// Turning numbers, times and field names into text. A figure that is null or undefined is a dash, and never a zero.

export const DASH = "–";
export const MILLION = 1e6;
export const BILLION = 1e9;

const LOCALE = "en-GB";
const STERLING = { style: "currency", currency: "GBP" };
const DOLLARS = { style: "currency", currency: "USD", currencyDisplay: "narrowSymbol" };
const TIME_UNITS_LARGEST_FIRST = [
  { name: "year", seconds: 365 * 86_400 },
  { name: "day", seconds: 86_400 },
  { name: "hour", seconds: 3600 },
  { name: "minute", seconds: 60 },
];
/** A difference that is smaller than this is only the rounding of binary arithmetic. */
const SMALLEST_CHANGE = 1e-9;

/** A figure that is too small for its decimals is given two digits of its own, so that only a zero reads as zero. */
function formatter({ least = 0, most, ...style }) {
  const usual = new Intl.NumberFormat(LOCALE, { ...style, minimumFractionDigits: least, maximumFractionDigits: most });
  const small = new Intl.NumberFormat(LOCALE, { ...style, maximumSignificantDigits: 2 });
  const smallestShown = style.currency ? 0.01 : 0.0001;
  return (number) => {
    if (number == null) {
      return DASH;
    }
    const size = Math.abs(number);
    if (size < SMALLEST_CHANGE) {
      return usual.format(0);
    }
    if (size < smallestShown) {
      return number < 0 ? `>${small.format(-smallestShown)}` : `<${small.format(smallestShown)}`;
    }
    return (size < 10 ** -most ? small : usual).format(number);
  };
}

const wholeNumber = formatter({ most: 0 });
const oneDecimal = formatter({ least: 1, most: 1 });
const twoDecimals = formatter({ least: 2, most: 2 });
const upToTwoDecimals = formatter({ most: 2 });
const wholePounds = formatter({ ...STERLING, most: 0 });
const poundsAndPence = formatter({ ...STERLING, least: 2, most: 2 });

function shortPounds(amount) {
  if (Math.abs(amount) >= BILLION) {
    return `${poundsAndPence(amount / BILLION)}bn`;
  }
  if (Math.abs(amount) >= MILLION) {
    return `${poundsAndPence(amount / MILLION)}m`;
  }
  return pounds(amount);
}

function pounds(amount) {
  const isUnderAPound = Math.abs(amount) >= SMALLEST_CHANGE && Math.abs(amount) < 1;
  return isUnderAPound ? poundsAndPence(amount) : wholePounds(amount);
}

function followedBy(suffix, format) {
  return (number) => (number == null ? DASH : `${format(number)}${suffix}`);
}

function signed(format) {
  return (number) => (number >= SMALLEST_CHANGE ? format(number).replace(/^<?/, "$&+") : format(number));
}

/** A unit says how to `show` a figure, and how to show a `change` in one. */
function unit(show, showChange = show) {
  return { isFigure: true, show, change: signed(showChange) };
}

/** Gives the unit for figures that are themselves changes in another unit. A rise has a plus sign. */
export function changeIn(itsUnit) {
  return { ...itsUnit, show: itsUnit.change };
}

export const TEXT = { isFigure: false, show: (text) => (text == null || text === "" ? DASH : String(text)) };
/** 1,235 */
export const COUNT = unit(wholeNumber);
/** 1234.5, with no commas, for a year, an age or a lender's own number. */
export const PLAIN = unit(formatter({ most: 4, useGrouping: false }));
/** 1,234.57, or 12 */
export const NUMBER = unit(upToTwoDecimals);
/** 112.0 */
export const INDEX = unit(oneDecimal);
/** 1.0432 */
export const FACTOR = unit(formatter({ most: 4 }));
/** £1,234,568 */
export const POUNDS = unit(pounds);
/** £1,234.50 */
export const POUNDS_AND_PENCE = unit(poundsAndPence);
/** £1.23m. An amount under a million is shown in full. */
export const SHORT_POUNDS = unit(shortPounds);
/** $1,234,568 */
export const US_DOLLARS = unit(formatter({ ...DOLLARS, most: 0 }));
/** 12.0%. The number is already a percentage, and not a fraction. A change is in points. */
export const PERCENT = unit(followedBy("%", oneDecimal), followedBy(" pts", twoDecimals));
/** 12.04% */
export const FINE_PERCENT = unit(followedBy("%", twoDecimals), followedBy(" pts", twoDecimals));
/** 4.25%, or 5% */
export const RATE = unit(followedBy("%", upToTwoDecimals), followedBy(" pts", upToTwoDecimals));
/** +12.0%, for a change that is a share of what there was before. */
export const PERCENT_CHANGE = changeIn(unit(followedBy("%", oneDecimal)));
/** +12.04% */
export const FINE_PERCENT_CHANGE = changeIn(unit(followedBy("%", twoDecimals)));
/** 12.5 bp */
export const BASIS_POINTS = unit(followedBy(" bp", oneDecimal));

/** Gives the unit of a MeasureHeading. */
export function unitOfMeasure(measure) {
  return { count: COUNT, pounds: POUNDS, percent: FINE_PERCENT }[measure.unit] ?? NUMBER;
}

/** Gives the unit of a series of levels. These families are in pounds, and any other may be an index. */
export function unitOfLevels(seriesName) {
  const isOfPrices = /^(ukhpi|ons-earnings|ons-prices|arac|local)\//.test(seriesName);
  return isOfPrices && !seriesName.endsWith("/relative") ? POUNDS : NUMBER;
}

/** Gives the unit of a SeriesSummary. */
export function unitOfSeries({ name, measure }) {
  return measure === "rate" ? RATE : unitOfLevels(name);
}

/** Gives the change from one figure to another, or null if either is missing. */
export function difference(after, before) {
  return after == null || before == null ? null : after - before;
}

/** Gives that change as a percentage of the earlier figure. */
export function percentChange(after, before) {
  return after == null || !before ? null : (100 * (after - before)) / before;
}

/** Gives "1 loan", or "2,000 loans". */
export function counted(number, singular, plural = `${singular}s`) {
  return `${wholeNumber(number)} ${number === 1 ? singular : plural}`;
}

/** Gives "a, b and c". */
export function listed(texts) {
  return new Intl.ListFormat(LOCALE).format(texts);
}

/** Shows a name from the API, such as "mortgage_rate_pct", as "Mortgage rate". */
export function inWords(name) {
  return asAStart(
    name
      .replace(/_pct$/, "")
      .replaceAll("_", " ")
      .replace(/\bltv\b/, "LTV"),
  );
}

export function asAStart(phrase) {
  return phrase.charAt(0).toUpperCase() + phrase.slice(1);
}

/** 2026-11-30 17:05, in the reader's own time zone. Sweden writes its dates as ISO 8601 does. */
export const TIME = {
  isFigure: false,
  show: (time) => (time ? new Date(time).toLocaleString("sv-SE", { dateStyle: "short", timeStyle: "short" }) : DASH),
};

/** Shows a time as "3 hours ago" or "in 2 days". */
export function relativeTime(time) {
  const secondsFromNow = (new Date(time) - Date.now()) / 1000;
  const largest = TIME_UNITS_LARGEST_FIRST.find(({ seconds }) => Math.abs(secondsFromNow) >= seconds);
  if (!largest) {
    return "just now";
  }
  return new Intl.RelativeTimeFormat(LOCALE).format(Math.trunc(secondsFromNow / largest.seconds), largest.name);
}

/** Names what the setting `at` or `vs` holds: "version 12", or "close 2026-11". */
export function momentInWords(closeOrVersion) {
  return /^\d+$/.test(closeOrVersion) ? `version ${closeOrVersion}` : `close ${closeOrVersion}`;
}
