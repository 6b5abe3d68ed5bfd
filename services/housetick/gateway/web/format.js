const shown = (options) => {
  const format = new Intl.NumberFormat("en-GB", options);
  return (number) => (number == null ? "–" : format.format(number));
};
const gbp = { style: "currency", currency: "GBP" };

export const whole = shown({ maximumFractionDigits: 0 });
export const tenths = shown({ minimumFractionDigits: 1, maximumFractionDigits: 1 });
export const level = shown({ maximumFractionDigits: 2 });
export const points = shown({ minimumFractionDigits: 1, maximumFractionDigits: 1, signDisplay: "exceptZero" });
export const pounds = shown({ ...gbp, maximumFractionDigits: 0 });
export const percent = (number, form = tenths) => (number == null ? "–" : `${form(number)}%`);
export const words = (name) => name[0].toUpperCase() + name.slice(1).replace(/_pct$/, "").replaceAll("_", " ");

const hundredths = shown({ ...gbp, minimumFractionDigits: 2, maximumFractionDigits: 2 });
export function money(number) {
  const size = Math.abs(number);
  return size >= 1e9 ? `${hundredths(number / 1e9)}bn` : size >= 1e6 ? `${hundredths(number / 1e6)}m` : pounds(number);
}

export function ago(time) {
  const seconds = (new Date(time) - Date.now()) / 1000;
  const [unit, size] = [["day", 86400], ["hour", 3600], ["minute", 60]].find(([, size]) => Math.abs(seconds) >= size) ?? [];
  return unit ? new Intl.RelativeTimeFormat("en-GB").format(Math.round(seconds / size), unit) : "just now";
}
