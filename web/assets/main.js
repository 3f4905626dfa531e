// The frame around the six steps.

import { h, reveal, update } from "./dom.js";
import { message } from "./parts/controls.js";
import { address, complain, isBusy, start, state, stepOfTask } from "./state.js";
import * as aim from "./steps/aim.js";
import * as check from "./steps/check.js";
import * as open from "./steps/open.js";
import * as plan from "./steps/plan.js";
import * as replan from "./steps/replan.js";
import * as whatif from "./steps/whatif.js";

// Each has a `name`, says whether it `isOpen` yet, and has a `view`. It may take a dropped file.
const STEPS = { open, check, aim, plan, whatif, replan };
let shown = null;

function currentStep() {
  const isOpen = (id) => Object.hasOwn(STEPS, id) && STEPS[id].isOpen(state.work);
  return [state.step, "aim", "check", "open"].find(isOpen);
}

function navigation(current) {
  const items = Object.entries(STEPS).map(([id, step], at) => h("li", {},
    h("a", {
      id: `to-${id}`,
      href: step.isOpen(state.work) && address(id),
      role: "link",
      "aria-disabled": !step.isOpen(state.work) && "true",
      "aria-current": id === current && "step",
    }, h("span", { class: "number" }, `${at + 1}`), " ", h("span", { class: "name" }, step.name))));
  return h("nav", { "aria-label": "Steps" }, h("ol", {}, items));
}

function page(current) {
  const { work, error, notice, pending } = state;
  const isElsewhere = isBusy() && stepOfTask() !== current;
  return h("div", { id: "app", class: pending > 0 && "pending" },
    h("header", {},
      h("div", { class: "top" },
        h("span", { class: "brand" }, h("img", { src: "/icon.svg", alt: "" }), "mosp"),
        work && h("span", { id: "subject", class: "quiet" }, work.files.jobs, work.shop && ` · ${work.shop.size}`)),
      navigation(current)),
    h("main", { "aria-busy": `${pending > 0}` },
      notice && message("note", notice, { role: "status" }),
      isElsewhere && message("note", ["A search is under way. ", h("a", { href: address(stepOfTask()) }, "Watch it")]),
      h("div", { id: `step-${current}`, class: "step" }, STEPS[current].view(work))),
    h("footer", { class: "quiet" }, "Your files stay on this computer, and are forgotten when mosp is closed."),
    h("div", { id: "toast", role: "alert" }, error && message("error", [
      h("span", {}, error),
      h("button", { type: "button", onclick: () => complain("") }, "Dismiss"),
    ])));
}

function draw() {
  if (shown === null && state.pending) return; // else a reload would flash the first step
  const current = currentStep(), focused = document.activeElement;
  update(document.getElementById("app"), page(current));
  document.title = `${STEPS[current].name} · mosp`; // browsers keep titles on disk, so it names no file
  const outcome = state.hasNews && document.querySelector("[data-outcome]");
  state.hasNews = false;
  if (shown !== null && shown !== current) {
    scrollTo(0, 0);
    document.querySelector("h1").focus({ preventScroll: true });
  } else if (outcome) {
    reveal(outcome);
  } else if (!focused.isConnected) {
    // The control has gone, as Start does once it is pressed. Whatever has taken its place comes next.
    /** @type {HTMLElement} */ (document.querySelector("[data-next]") ?? document.querySelector("h1")).focus();
  }
  shown = current;
}

// A file that is dropped anywhere must not make the browser leave the page.
addEventListener("dragover", (event) => {
  event.preventDefault();
  const takes = Boolean(STEPS[currentStep()].onDrop);
  event.dataTransfer.dropEffect = takes ? "copy" : "none";
  document.body.classList.toggle("dragging", takes);
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  const { files } = event.dataTransfer;
  if (files.length > 1) complain("Drop one file: the list of jobs. You can add the others in the next step.");
  else if (files.length) STEPS[currentStep()].onDrop?.(files[0]);
});

start(draw);
