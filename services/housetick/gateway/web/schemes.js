// The view at #/schemes shows each shared-ownership scheme, and each register of the shares that a landlord has kept.

import { call, definitionNames, orFailure } from "./api.js";
import { card, heading, headlineFigures, messageView, table, warnings } from "./components.js";
import { DASH, inWords, percent, pounds, shortPounds, upToTwoDecimals, versionStamp } from "./format.js";

export async function schemesView({ versions }) {
  const version = versions.ownership;
  const [schemeResponses, registerResponses] = await Promise.all([
    callForEachDefinition("GetScheme", "scheme", version),
    callForEachDefinition("GetSurplus", "register", version),
  ]);
  if (schemeResponses.length === 0 && registerResponses.length === 0) {
    return messageView("Schemes", "No scheme has been applied. Try: housetick apply examples/scheme.toml");
  }
  const schemeCards = schemeResponses.map(({ scheme, failure }) =>
    failure ? failedDefinitionCard(failure, version) : schemeCard(scheme),
  );
  const registerCards = registerResponses.map(({ surplus, failure }) =>
    failure ? failedDefinitionCard(failure, version) : registerCard(surplus),
  );
  return [heading("Shared-ownership schemes"), ...schemeCards, ...registerCards];
}

async function callForEachDefinition(method, kind, version) {
  const names = await definitionNames(kind, version);
  return Promise.all(names.map((name) => orFailure(call(method, { name, version }))));
}

function failedDefinitionCard(reason, version) {
  return card({ footer: versionStamp(version) }, ...warnings([reason]));
}

function schemeCard(scheme) {
  const missingInputs = scheme.inputs.map((input) => input.missing);
  const freshnessNotes = scheme.freshness.map((series) => series.note);
  return card(
    { title: `Scheme: ${scheme.scheme}`, footer: versionStamp(scheme.version, scheme.inputs[0].period) },
    schemeFigures(scheme),
    ...warnings([...missingInputs, ...freshnessNotes]),
    inputsTable(scheme.inputs),
  );
}

function schemeFigures(scheme) {
  const figures = {
    "Home's value": pounds(scheme.value),
    "First year's cost": pounds(scheme.first_year_cost),
    "Income needed": pounds(scheme.income_needed),
    "Landlord's cost": pounds(scheme.scheme_cost),
    "Grant needed": pounds(scheme.grant_requirement),
  };
  if (scheme.excess_grant != null) {
    figures["Excess grant"] = pounds(scheme.excess_grant);
  }
  return headlineFigures(figures);
}

function inputsTable(inputs) {
  return table({
    textColumns: ["Input", "Series", "Period"],
    figureColumns: ["Figure", "Base"],
    rows: inputs.map((input) => [
      inWords(input.name),
      input.series || "Stated",
      input.period ?? DASH,
      inputFigure(input),
      upToTwoDecimals(input.base),
    ]),
  });
}

/** An input with a base is an index, and one without is a rate. */
function inputFigure(input) {
  return input.base == null ? percent(input.value, upToTwoDecimals) : upToTwoDecimals(input.value);
}

function registerCard(surplus) {
  const figures = headlineFigures({
    "Initial value": shortPounds(surplus.initial_value),
    "Value remaining": shortPounds(surplus.remaining_value),
    "Realised surplus": shortPounds(surplus.realised_surplus),
    "Unrealised surplus": shortPounds(surplus.unrealised_surplus),
  });
  const notes = [];
  if (surplus.unvalued) {
    notes.push(`Shares of ${shortPounds(surplus.unvalued)} are older than their series, and are left out.`);
  }
  notes.push(...surplus.freshness.map((series) => series.note));
  const footer = `${versionStamp(surplus.version, surplus.as_at)} · ${surplus.staircasing_pct}% bought out a year`;
  return card({ title: `Retained shares: ${surplus.register}`, footer }, figures, ...warnings(notes));
}
