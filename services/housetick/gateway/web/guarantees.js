// The view at #/guarantees/<portfolio>/<basis> shows the cost of an equity-release book's no-negative-equity
// guarantees (NNEG). A basis is a named set of assumptions to value them on. Under that is the most that a new
// index-linked loan could lend on the basis.

import { call, definitionNames, orFailure } from "./api.js";
import { poundsBarChart } from "./charts.js";
import {
  card,
  failureCard,
  halfCard,
  heading,
  headlineFigures,
  messageView,
  table,
  tabs,
  warnings,
} from "./components.js";
import { inWords, oneDecimal, percent, shortPounds, upToTwoDecimals, versionStamp, wholeNumber } from "./format.js";

/** The sensitivities, by their fields in the gateway's answer to GetGuarantees. */
const SENSITIVITY_LABELS = {
  delta: "House prices up 1%",
  vega: "Volatility up a point",
  rate_sensitivity: "Interest rates up a point",
  deferment_sensitivity: "Deferment rate up a point",
};

export async function guaranteesView({ versions }, chosenPortfolio, chosenBasis) {
  const version = versions.nneg;
  const [{ equity_release: portfolios }, bases] = await Promise.all([
    call("ListPortfolios"),
    definitionNames("basis", version),
  ]);
  const portfolio = chosenPortfolio ?? portfolios[0];
  const basis = chosenBasis ?? bases[0];
  const newLoanCards = basis ? await largestAdvanceCards(basis, version, { withNotes: !portfolio }) : [];
  if (!portfolio) {
    const advice = "Run: housetick load BOOK --portfolio NAME --equity-release";
    return [...messageView("Guarantees", `No equity-release book has been loaded. ${advice}`), ...newLoanCards];
  }
  if (!basis) {
    return messageView("Guarantees", "No basis has been applied. Try: housetick apply examples/basis.toml");
  }
  const { guarantees, failure } = await orFailure(call("GetGuarantees", { portfolio, basis, version }));
  const basisTabs = tabs({ names: bases, current: basis, under: ["guarantees", portfolio] });
  const portfolioTabs = tabs({ names: portfolios, current: portfolio, under: ["guarantees"] });
  if (failure) {
    return [heading(portfolio), basisTabs, portfolioTabs, failureCard(failure)];
  }
  const footer = versionStamp(guarantees.version, guarantees.as_at);
  return [
    heading(portfolio, basisTabs),
    portfolioTabs,
    summaryCard(guarantees, basis, footer),
    halfCard(
      { title: "Change in cost: sensitivities", footer: `${footer} · to first order` },
      sensitivitiesChart(guarantees),
    ),
    halfCard({ title: "Change in cost: stresses", footer }, stressesChart(guarantees)),
    halfCard({ title: "By age", footer }, bandsTable("Age", guarantees.ages)),
    halfCard({ title: "By LTV", footer }, bandsTable("LTV", guarantees.ltv_bands)),
    ...newLoanCards,
  ];
}

/**
 * Makes a list of one card, or of none if the basis cannot price index-linked loans.
 * The basis's notes are needed only where there is no book, because a book's summary has them.
 */
async function largestAdvanceCards(basis, version, { withNotes }) {
  const { card: rateCard, failure } = await orFailure(call("GetRateCard", { basis, version }));
  if (failure) {
    return [failureCard(failure)];
  }
  const advances = rateCard.largest_advances;
  if (advances.length === 0) {
    return [];
  }
  const advancesTable = table({
    textColumns: ["Age", "Lent"],
    figureColumns: ["Of the home", "Premium"],
    rows: advances.map((largest) => [
      largest.ages.join(" and "),
      largest.advance === "lump" ? "At once" : "In ten instalments",
      percent(largest.largest_advance_pct),
      largest.breakeven_premium_bp == null ? "None up to 5%" : `${oneDecimal(largest.breakeven_premium_bp)} bp`,
    ]),
  });
  const charge = percent(advances[0].charge_pct, upToTwoDecimals);
  const growth = percent(advances[0].index_growth_pct, upToTwoDecimals);
  const footer = `${versionStamp(rateCard.version)} · basis ${basis} · charge ${charge} · index growth ${growth}`;
  const notes = withNotes ? warnings(rateCard.footing.notes) : [];
  return [card({ title: "Largest advance on a new index-linked loan", footer }, ...notes, advancesTable)];
}

function summaryCard(guarantees, basis, stamp) {
  // The footing is what the price rests on: the basis, the yield curve and the deferment rate.
  const { footing } = guarantees;
  const figures = headlineFigures({
    "Guarantee cost (NNEG)": shortPounds(guarantees.guarantee_cost),
    "Loan value, net": shortPounds(guarantees.loan_value),
    Balance: shortPounds(guarantees.balance),
    Loans: wholeNumber(guarantees.loans),
    "Deferment rate": percent(footing.deferment_pct, upToTwoDecimals),
  });
  const notes = [...footing.notes];
  if (guarantees.unpriced_loans) {
    notes.push(`${wholeNumber(guarantees.unpriced_loans)} loans have no price.`);
  }
  const footer = `${stamp} · basis ${basis} · curve of ${footing.curve_date ?? "no day"}`;
  return card({ footer }, figures, ...warnings(notes));
}

function sensitivitiesChart(guarantees) {
  const bars = Object.entries(SENSITIVITY_LABELS).map(([field, label]) => costChangeBar(label, guarantees[field]));
  return poundsBarChart("Sensitivities", bars);
}

function stressesChart(guarantees) {
  const bars = guarantees.stresses.map((stress) =>
    costChangeBar(inWords(stress.name), stress.guarantee_cost - guarantees.guarantee_cost),
  );
  return poundsBarChart("Stresses", bars);
}

function costChangeBar(name, change) {
  return { name, amount: change, colour: change > 0 ? "contrast" : "accent" };
}

function bandsTable(bandHeading, bands) {
  return table({
    textColumns: [bandHeading],
    figureColumns: ["Loans", "Balance", "Guarantee cost", "Of balance"],
    rows: bands.map((band) => [
      band.name,
      wholeNumber(band.loans),
      shortPounds(band.balance),
      shortPounds(band.guarantee_cost),
      percent(costAsPercentOfBalance(band)),
    ]),
  });
}

function costAsPercentOfBalance(band) {
  return band.balance ? (100 * band.guarantee_cost) / band.balance : null;
}
