// A book's measures by up to three of its columns. The settings are `by`, `measure`, `where`, `scenario` and `order`.

import { addressWith, goTo, setting, settingList } from "../../core/address.js";
import { groupingIn, groupingText, quoted } from "../../core/filters.js";
import { listed } from "../../core/format.js";
import { html } from "../../core/preact.js";
import { useCall } from "../../core/use-call.js";
import { Card } from "../../parts/card.js";
import { Checkbox, Field, useDraft } from "../../parts/form.js";
import { Cautions } from "../../parts/labels.js";
import { isOwnColumn, labelsOf, useColumns } from "./book.js";
import { columnOptions, FilterEditor, ScenarioList } from "./filter-editor.js";
import { SavedSlices, SaveSliceButton } from "./saved-slices.js";
import { aboutSlice, SliceTable } from "./slice-table.js";

const USUAL_GROUPING = "region";
const GROUPING_LABELS = ["Cut by", "Then by", "And then by"];
const POUND_BANDS = "100000,250000,500000,1000000";
const MONTHLY_BANDS = "500,1000,1500,2500";
const RATE_BANDS = "2,3,4,5,6,7,8";
const WEIGHT_BANDS = "20,30,40,50,75,100";
/** The bands that these columns start with. Without any, each loan would be a group of its own. */
const USUAL_EDGES = {
  balance: POUND_BANDS,
  valuation: POUND_BANDS,
  indexed_value: POUND_BANDS,
  secured: POUND_BANDS,
  age: "65,70,75,80,85,90",
  interest_only_balance: POUND_BANDS,
  regulatory_value: POUND_BANDS,
  rate_pct: RATE_BANDS,
  revert_rate_pct: RATE_BANDS,
  current_rate_pct: RATE_BANDS,
  monthly_payment: MONTHLY_BANDS,
  payment_after_fix: MONTHLY_BANDS,
  monthly_rent: MONTHLY_BANDS,
  income: "25000,50000,75000,100000,150000",
  days_past_due: "0,30,60,89",
  origination_default_pct: "0.25,0.5,1,2,5",
  payment_shock: "0,100,250,500,1000",
  shock_to_income_pct: "0,2.5,5,10,20",
  interest_cover_pct: "100,125,145,200",
  expected_credit_loss: "10,100,1000,10000",
  regulatory_ltv_pct: "50,60,70,80,90,100",
  fall_to_trigger_pct: "1,5,10,20",
  risk_weight_pct: WEIGHT_BANDS,
  risk_weight_before_2027_pct: WEIGHT_BANDS,
  risk_weighted_assets: "25000,50000,100000,250000",
};
const SUMMARIES = { sum: "Total", mean: "Mean", weighted: "Mean by balance" };

export function Cuts({ book }) {
  const scenario = setting("scenario");
  const by = settingList("by").length > 0 ? settingList("by") : [USUAL_GROUPING];
  const [measures, where] = [settingList("measure"), settingList("where")];
  const columns = useColumns(book, scenario);
  const request = { ...book.request, scenario, "query.by": by, "query.measures": measures, "query.where": where };
  const call = useCall("GetSlice", request, { service: book.service });
  const catalogue = columns.data;
  const shownMeasures = measures.length > 0 ? measures : call.data?.slice.measures.map(({ name }) => name);

  const controls = html`
    <div class="controls">
      ${catalogue && html`<${Groupings} by=${by} catalogue=${catalogue} />`}
      <${ScenarioList} book=${book} />
      <${SaveSliceButton} book=${book} definition=${{ by, measures, where, scenario }} />
    </div>
    <${FilterEditor} book=${book} catalogue=${catalogue} />
    ${catalogue && html`<${Measures} catalogue=${catalogue} chosen=${shownMeasures ?? []} />`}
  `;
  const hasOwnColumns = catalogue?.own_columns.length !== 0;
  return html`
    <${Card} title="The book by group" call=${call} controls=${controls} about=${({ slice }) => aboutSlice(slice)}>
      ${({ slice }) => html`
        <${SliceTable}
          book=${book}
          slice=${slice}
          by=${by}
          where=${where}
          sortSetting="order"
          name="By ${listed(labelsOf(slice.by))}"
        />
        <${Cautions}
          tone=""
          texts=${[
            !hasOwnColumns &&
              "This book keeps none of your own columns. To cut it by one, keep it when you load the tape.",
          ]}
        />
      `}
    <//>
    <${SavedSlices} book=${book} />
  `;
}

function Groupings({ by, catalogue }) {
  const slots = GROUPING_LABELS.slice(0, by.length + 1);
  return slots.map((label, position) => {
    const change = (text) => goTo(addressWith({ by: Object.assign([...by], { [position]: text }), order: null }));
    return html`
      <${GroupingFields}
        key=${label}
        label=${label}
        text=${by[position] ?? ""}
        catalogue=${catalogue}
        isOptional=${position > 0}
        onText=${change}
      />
    `;
  });
}

/** Chooses a column and, for numbers and dates, how to group its values. `text` is empty if there is no grouping. */
export function GroupingFields({ label, text, catalogue, isOptional, onText }) {
  const { column, ending } = groupingIn(text);
  const [edges, setEdges] = useDraft(ending);
  const typeOf = (name) => catalogue.columns.find((candidate) => candidate.name === name)?.type;

  function chooseColumn(name) {
    const usualEnding = typeOf(name) === "date" ? "year" : USUAL_EDGES[name];
    onText(name && groupingText({ column: name, ending: usualEnding }));
  }

  function finishEdges(event) {
    if (event.target.reportValidity()) {
      onText(groupingText({ column, ending: edges.replaceAll(" ", "") }));
    }
  }

  const options = [...(isOptional ? [["", "Nothing"]] : []), ...columnOptions(catalogue)];
  const periods = [
    ["year", "Year"],
    ["quarter", "Quarter"],
    ["month", "Month"],
    ["", "Day"],
  ];
  const choosePeriod = (period) => onText(groupingText({ column, ending: period }));
  return html`
    <${Field} label=${label} options=${options} value=${column} onValue=${chooseColumn} />
    ${
      typeOf(column) === "date" &&
      html`<${Field} label="Period" options=${periods} value=${ending} onValue=${choosePeriod} />`
    }
    ${
      typeOf(column) === "number" &&
      html`
        <${Field}
          label="Bands' upper edges"
          placeholder="60, 75, 90"
          pattern="\\s*-?[\\d.]+(\\s*,\\s*-?[\\d.]+)*\\s*"
          title="Numbers with commas between them"
          value=${edges}
          onValue=${setEdges}
          onChange=${finishEdges}
        />
      `
    }
  `;
}

function Measures({ catalogue, chosen }) {
  const ownNumbers = catalogue.columns.filter((column) => column.type === "number" && isOwnColumn(column));
  const ofOwnColumns = ownNumbers.flatMap((column) =>
    Object.entries(SUMMARIES).map(([summary, label]) => ({
      name: `${summary}:${quoted(column.name)}`,
      label: `${label}: ${column.label}`,
    })),
  );
  const offered = [...catalogue.measures, ...ofOwnColumns];
  // One that is chosen may have needed a scenario that has since been taken off. It must be possible to untick it.
  const notOffered = chosen.filter((name) => !offered.some((measure) => measure.name === name));
  const boxes = [...offered, ...notOffered.map((name) => ({ name, label: name }))].map(({ name, label }) => {
    const toggle = (isWanted) =>
      goTo(addressWith({ measure: isWanted ? [...chosen, name] : chosen.filter((other) => other !== name) }));
    return html`<${Checkbox} key=${name} label=${label} isChecked=${chosen.includes(name)} onChecked=${toggle} />`;
  });
  return html`
    <details>
      <summary>Choose the measures</summary>
      <fieldset class="in-columns"><legend class="unseen">Measures</legend>${boxes}</fieldset>
    </details>
  `;
}
