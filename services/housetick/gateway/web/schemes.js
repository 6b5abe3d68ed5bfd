import { call, defined, orFailure } from "./api.js";
import { card, figures, heading, notes, nothing, stamp, table } from "./dom.js";
import { level, money, percent, pounds, words } from "./format.js";

function schemeCard({ scheme }) {
  const inputs = scheme.inputs.map((input) => [
    words(input.name), input.series || "Stated", input.period ?? "–", input.base == null ? percent(input.value, level) : level(input.value), level(input.base),
  ]);
  return card(`Scheme: ${scheme.scheme}`, stamp(scheme.inputs[0].period, scheme.version),
    figures({
      "Home's value": pounds(scheme.value),
      "First year's cost": pounds(scheme.first_year_cost),
      "Income needed": pounds(scheme.income_needed),
      "Landlord's cost": pounds(scheme.scheme_cost),
      "Grant needed": pounds(scheme.grant_requirement),
      ...(scheme.excess_grant != null && { "Excess grant": pounds(scheme.excess_grant) }),
    }),
    notes([...scheme.inputs.map((input) => input.missing), ...scheme.freshness.map((series) => series.note)]),
    table(["Input", "Series", "Period", "Figure", "Base"], inputs, 3));
}

const registerCard = ({ surplus }) =>
  card(`Retained shares: ${surplus.register}`, `${stamp(surplus.as_at, surplus.version)} · ${surplus.staircasing_pct}% bought out a year`,
    figures({
      "Initial value": money(surplus.initial_value),
      "Value remaining": money(surplus.remaining_value),
      "Realised surplus": money(surplus.realised_surplus),
      "Unrealised surplus": money(surplus.unrealised_surplus),
    }),
    notes([surplus.unvalued && `Shares of ${money(surplus.unvalued)} are older than their series, and are left out.`, ...surplus.freshness.map((series) => series.note)]));

export async function schemes({ reached }) {
  const version = reached.ownership;
  const all = async (kind, method) => Promise.all((await defined(kind, version)).map((name) => orFailure(call(method, { name, version }))));
  const [found, registers] = await Promise.all([all("scheme", "GetScheme"), all("register", "GetSurplus")]);
  if (!found.length && !registers.length) return nothing("Schemes", "No scheme has been applied. Try: housetick apply examples/scheme.toml");
  const cards = (answers, draw) => answers.map((answer) => (answer.failure ? card(null, stamp(null, version), notes([answer.failure])) : draw(answer)));
  return [heading("Shared-ownership schemes"), cards(found, schemeCard), cards(registers, registerCard)];
}
