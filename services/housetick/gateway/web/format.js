// Turning numbers, times and field names into text. A number that is null or undefined is shown as a dash.

export const DASH = "–";
export const MILLION = 1e6;
export const BILLION = 1e9;

const LOCALE = "en-GB";
const STERLING = { style: "currency", currency: "GBP" };
const TIME_UNITS_LARGEST_FIRST = [
  { name: "day", seconds: 86_400 },
  { name: "hour", seconds: 3600 },
  { name: "minute", seconds: 60 },
];

function numberFormatter(options) {
  const formatter = new Intl.NumberFormat(LOCALE, options);
  return (number) => (number == null ? DASH : formatter.format(number));
}

/** Shows 1234.5 as "1,235". */
export const wholeNumber = numberFormatter({ maximumFractionDigits: 0 });

/** Shows 12 as "12.0". */
export const oneDecimal = numberFormatter({ minimumFractionDigits: 1, maximumFractionDigits: 1 });

/** Shows 12 as "+12.0", and 0 as "0.0". */
export const signedOneDecimal = numberFormatter({
  minimumFractionDigits: 1,
  maximumFractionDigits: 1,
  signDisplay: "exceptZero",
});

/** Shows 12 as "12", and 12.346 as "12.35". */
export const upToTwoDecimals = numberFormatter({ maximumFractionDigits: 2 });

/** Shows 1234567.8 as "£1,234,568". */
export const pounds = numberFormatter({ ...STERLING, maximumFractionDigits: 0 });

/** Shows 1234.5 as "£1,234.50". */
export const poundsToTwoDecimals = numberFormatter({ ...STERLING, minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** Shows 1234567.8 as "£1.23m". An amount under a million is shown in full. */
export function shortPounds(amount) {
  if (Math.abs(amount) >= BILLION) {
    return `${poundsToTwoDecimals(amount / BILLION)}bn`;
  }
  if (Math.abs(amount) >= MILLION) {
    return `${poundsToTwoDecimals(amount / MILLION)}m`;
  }
  return pounds(amount);
}

/** Shows 12 as "12.0%". The number is already a percentage, and not a fraction. */
export function percent(percentage, formatNumber = oneDecimal) {
  return percentage == null ? DASH : `${formatNumber(percentage)}%`;
}

/** Shows a name from the API, such as "mortgage_rate_pct", as "Mortgage rate". */
export function inWords(name) {
  const words = name.replace(/_pct$/, "").replaceAll("_", " ");
  return words[0].toUpperCase() + words.slice(1);
}

/** Shows a time as "3 hours ago" or "in 2 days". */
export function relativeTime(time) {
  const secondsFromNow = (new Date(time) - Date.now()) / 1000;
  const unit = TIME_UNITS_LARGEST_FIRST.find(({ seconds }) => Math.abs(secondsFromNow) >= seconds);
  if (!unit) {
    return "just now";
  }
  return new Intl.RelativeTimeFormat(LOCALE).format(Math.round(secondsFromNow / unit.seconds), unit.name);
}

/** Says which version of the journal some figures are for and, if it is given, which day or period. */
export function versionStamp(version, asAt = null) {
  return asAt ? `As at ${asAt} · version ${version}` : `Version ${version}`;
}
