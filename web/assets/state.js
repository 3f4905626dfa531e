// What this tab shows, and all that it can do. The address holds its workspace and its step.

import { announce } from "./dom.js";
import { ask, named, remember, remembered, UNREACHABLE } from "./server.js";

const POLL_MILLISECONDS = 300, RETRY_MILLISECONDS = 3000;
const STEP_OF_TASK = { plan: "aim", whatif: "whatif", replan: "replan" };

export const state = {
  work: null, // the workspace, as the server describes it
  step: "open",
  draft: /** @type {Record<string, any>} */ ({}), // what has been picked or typed, and not yet sent
  earlier: [],
  error: "",
  notice: "",
  pending: 0, // requests
  hasNews: false, // a search has just ended
};

let redraw, queue = Promise.resolve(), timer;

export function start(draw) {
  redraw = draw;
  addEventListener("hashchange", follow);
  follow();
}

export const address = (step, id = state.work?.id) => (id ? `#${id}/${step}` : "#");
export const isBusy = () => Boolean(state.work?.task && !state.work.task.is_over);
export const stepOfTask = () => STEP_OF_TASK[state.work?.task?.kind];
export const ownPath = (rest) => `workspaces/${state.work.id}/${rest}`;

export function go(step, id) {
  location.hash = address(step, id);
}

export function change(values) {
  Object.assign(state.draft, values);
  redraw();
}

export function complain(message) {
  state.error = message;
  redraw();
}

// One request at a time, in the order of the user's actions.
function act(action) {
  state.pending += 1;
  state.error = "";
  redraw();
  queue = queue.then(action).catch((error) => { state.error = error.message; }).then(() => {
    state.pending -= 1;
    redraw();
  });
  return queue;
}

function follow() {
  const [, id, step = "open"] = location.hash.match(/^#([\w-]+)\/(\w+)$/) ?? [];
  act(async () => {
    if (id !== state.work?.id) Object.assign(state, { work: null, draft: {}, notice: "" });
    try {
      if (id) take(await ask("GET", `workspaces/${id}`));
    } catch (error) {
      if (error.status) state.work = null;
      throw error;
    } finally {
      state.step = state.work ? step : "open";
      if (state.step === "open") await listEarlier();
    }
  });
}

async function listEarlier() {
  state.earlier = (await ask("POST", "earlier", { ids: remembered() })).workspaces;
}

function take(work) {
  if (work.id !== state.work?.id || work.plan?.id !== state.work.plan?.id) state.draft = {};
  state.work = work;
  if (work.dropped.length) {
    state.notice = `To save memory, your oldest work was dropped: ${work.dropped.join(", ")}.`;
  }
  watch(POLL_MILLISECONDS);
}

function watch(delay) {
  clearTimeout(timer);
  if (isBusy()) timer = setTimeout(poll, delay);
}

async function poll() {
  const work = state.work;
  if (!work) return;
  try {
    const { task } = await ask("GET", ownPath("progress"));
    if (state.work !== work) return;
    if (!task || task.is_over) return act(finish);
    if (task.doing !== work.task.doing) announce(task.doing);
    if (state.error === UNREACHABLE) state.error = "";
    work.task = task;
    watch(POLL_MILLISECONDS);
    redraw();
  } catch (error) {
    complain(error.message);
    if (!error.status) watch(RETRY_MILLISECONDS);
  }
}

async function finish() {
  take(await ask("GET", `workspaces/${state.work.id}`));
  conclude();
}

function conclude() {
  const { task } = state.work;
  state.hasNews = Boolean(task?.is_over);
  if (task?.state !== "done") return;
  announce("The search has ended.");
  if (task.kind === "plan" && state.step === "aim") go("plan");
}

function create(path, file) {
  return act(async () => {
    const work = await ask("POST", path, file);
    state.notice = "";
    remember(work.id);
    take(work);
    go("check");
  });
}

export const openFile = (file) => create(named("workspaces", file), file);
export const openExample = (name) => create(`workspaces?example=${name}`);

export const forget = (id) => act(async () => {
  await ask("DELETE", `workspaces/${id}`);
  announce("Deleted.");
  if (id === state.work?.id) location.hash = "";
  await listEarlier();
});

function reread(request) {
  return act(async () => {
    take(await request());
    if (state.work.shop) announce(`Read as ${state.work.shop.size}.`);
  });
}

export const setFile = (kind, file) => reread(() =>
  file ? ask("PUT", named(ownPath(`files/${kind}`), file), file) : ask("DELETE", ownPath(`files/${kind}`)));

// `edit` gets the corrections as they stand when its turn comes, and returns the new ones.
export const correct = (edit) => reread(() => ask("PUT", ownPath("reading"), edit(state.work.choices)));

export const search = (kind, form) => act(async () => {
  take(await ask("POST", ownPath(`searches/${kind}`), form));
  delete state.draft.compared;
  conclude();
});

export const stop = () => act(async () => {
  await ask("POST", ownPath("stop"));
  await finish();
});

export const choose = (plan) => act(async () => {
  take(await ask("POST", ownPath(`plans/${plan}/choose`)));
  go("plan");
});
