// The view at #/portfolio/<name>/<loan id> explains how one loan's home was valued.

import { addressOf } from "./address.js";
import { call, orNull } from "./api.js";
import { card, halfCard, heading, headlineFigures, link, placeholder, table } from "./components.js";
import { element } from "./dom.js";
import { DASH, inWords, percent, pounds, versionStamp } from "./format.js";

export async function loanView({ versions }, portfolioName, loanId) {
  const request = { portfolio: portfolioName, version: versions.portfolio };
  const [loanResponse, { valuation }] = await Promise.all([
    orNull(call("GetLoan", { ...request, loan_id: loanId })),
    call("GetValuation", request),
  ]);
  const title = heading(`Loan ${loanId}`, loanSearchForm(portfolioName));
  const linkToPortfolio = element("div", {}, "In ", link(portfolioName, ["portfolio", portfolioName]));
  const footer = versionStamp(valuation.version, valuation.as_at);
  if (!loanResponse) {
    return [title, linkToPortfolio, card({ footer }, placeholder("This portfolio has no loan with that id."))];
  }
  const { loan, working } = loanResponse;
  return [
    title,
    linkToPortfolio,
    card({ footer }, loanFigures(loan)),
    halfCard({ title: "The working", footer }, workingList(loan, working)),
    halfCard({ title: "The home", footer }, homeTable(loan)),
  ];
}

/** Makes the form that asks for a loan's id. app.js passes its submission to `openSearchedLoan`. */
export function loanSearchForm(portfolioName) {
  return element(
    "form",
    { "data-portfolio-address": addressOf(["portfolio", portfolioName]), role: "search" },
    element("label", { for: "loan" }, "Loan id"),
    element("input", { id: "loan", required: "", autocomplete: "off" }),
    element("button", {}, "Explain"),
  );
}

export function openSearchedLoan(submitEvent) {
  submitEvent.preventDefault();
  const form = submitEvent.target;
  const loanId = form.elements.loan.value.trim();
  location.hash = `${form.dataset.portfolioAddress}/${encodeURIComponent(loanId)}`;
}

function loanFigures(loan) {
  return headlineFigures({
    "Indexed value": pounds(loan.indexed_value),
    Balance: pounds(loan.balance),
    LTV: percent(loan.ltv_pct),
    "Last valuation": pounds(loan.valuation),
  });
}

function workingList(loan, working) {
  const steps = [...working.steps];
  if (loan.indexed_value != null) {
    steps.push(`So the valuation of ${pounds(loan.valuation)} becomes ${pounds(loan.indexed_value)}.`);
  }
  return element("ol", {}, ...steps.map((step) => element("li", {}, step)));
}

function homeTable(loan) {
  return table({
    textColumns: ["Detail"],
    figureColumns: [""],
    rows: [
      ["Postcode", loan.postcode ?? DASH],
      ["Type", inWords(loan.property_type)],
      ["Region", loan.region],
      ["Valued on", loan.valuation_date ?? DASH],
      ["Revaluation due", loan.due === "no" ? "No" : `Yes, by ${loan.due}`],
      ["68% band", valueBand(loan.low_68, loan.high_68)],
      ["95% band", valueBand(loan.low_95, loan.high_95)],
      ["Referred", referral(loan.referred)],
    ],
  });
}

function referral(referred) {
  if (referred == null) {
    return DASH;
  }
  return referred ? "Yes" : "No";
}

function valueBand(low, high) {
  return low == null ? "Needs a calibration" : `${pounds(low)} to ${pounds(high)}`;
}
