// The page asks the server for each step's HTML, and posts what the user does. It keeps no choice of its own.

import { morph } from "./morph.js";
import { drawPlots } from "./plots.js";

const [header, main, said] = ["header", "main", "#said"].map((selector) => document.querySelector(selector));
const STEPS = ["files", "check", "layers", "values", "take"];
const GONE = "bayesgeo does not answer. If it has stopped, start it again and use the new address.";
// Only the latest request for a view counts, and none does while an action is on its way.
let [asked, acting, queue, shownStep, wanted, stopped] = [0, 0, Promise.resolve(), null, null, false];

// Pressing a button ends the typing in a field. What comes of that must not move the button from under the pointer.
let released = null;

function place() {
  const [step, query] = location.hash.slice(1).split("?");
  return { step: STEPS.includes(step) ? step : "files", query: new URLSearchParams(query) };
}

function withQuery(changes) {
  const { step, query } = place();
  for (const [name, value] of Object.entries(changes)) value === "" ? query.delete(name) : query.set(name, value);
  return `#${step}${query.size ? "?" : ""}${query}`;
}

function look(changes) {
  history.replaceState(null, "", withQuery(changes));
  refresh();
}

function tell(text, bad = false) {
  said.textContent = text;
  said.className = bad ? "error" : "note";
}

async function refresh(since) {
  const [{ step, query }, address, mine] = [place(), location.hash, ++asked];
  if (stopped || acting) return;
  if (since !== undefined) query.set("since", since);
  let view;
  try {
    const response = await fetch(`view/${step}?${query}`);
    if (!response.ok) return tell(failure(response), true);
    view = await response.json();
  } catch {
    return stopped || tell(GONE, true);
  }
  await released;
  if (mine !== asked || address !== location.hash) return;
  render(step, view);
  if (view.busy) refresh(view.version);
}

function render(step, view) {
  const arrived = step !== shownStep;
  morph(header, view.header);
  document.title = `${header.querySelector("[aria-current]").childNodes[1].textContent.trim()}: bayesgeo`;
  document.body.dataset.busy = view.busy;
  main.setAttribute("aria-busy", view.body === null);
  if (arrived) morph(main, view.body === null ? '<p class="narrow waiting">Reading the files …</p>' : "");
  if (view.body === null) return;
  history.replaceState(null, "", withQuery(view.pin));
  morph(main, view.body);
  drawPlots((test) => look({ test }));
  if (arrived && shownStep) {
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  shownStep = step;
  const field = document.getElementById(wanted);
  field?.closest("details")?.setAttribute("open", "");
  field?.focus();
  wanted = null;
  main.querySelector("[data-unasked]")?.click();
}

function failure({ status }) {
  if (status === 403) return "This address is not the app's any more. Use the one that it printed when it last started.";
  return `This is a fault in bayesgeo (${status}), not in your data. Your choices are kept, and Undo takes back the last one.`;
}

// Actions go one at a time, in order. A refusal is shown in `beside`, whose fields keep what was typed.
function act(action, body, beside, then) {
  acting++;
  asked++;
  document.body.dataset.busy = true;
  queue = queue.then(async () => {
    try {
      const response = await fetch(`do/${action}`, { method: "POST", body });
      const answer = [200, 422].includes(response.status) ? await response.json() : null;
      await released;
      // A refusal stands for as long as the text that it refuses.
      for (const old of document.querySelectorAll(".refusal")) {
        if (old.parentNode === beside || !old.closest("form")?.querySelector("input:not([type])")) old.remove();
      }
      if (!answer) tell(failure(response), true);
      else if (answer.error) refuse(beside, answer.error);
      else done(action, answer.said, beside, then);
    } catch {
      tell(GONE, true);
    }
    acting--;
    refresh();
  });
}

function refuse(beside, html) {
  const note = Object.assign(document.createElement("p"), { className: "error refusal", innerHTML: html });
  note.setAttribute("role", "alert");
  beside.append(note);
  note.scrollIntoView({ block: "nearest" });
  beside.sent = null;
}

function done(action, text, beside, then) {
  tell(text);
  if (beside.matches("form:not([data-auto])")) beside.reset();
  if (then?.startsWith("#")) location.hash = then;
  else if (then) wanted = then;
  if (action === "quit") {
    stopped = true;
    header.replaceChildren();
    morph(main, '<div class="narrow"><h1>bayesgeo has stopped</h1><p>Its copies of your files are deleted. You can close this tab.</p></div>');
  }
}

function submit(form) {
  const body = new URLSearchParams(new FormData(form));
  for (const field of form.elements) field.typing = false;
  // Enter both changes a field and submits its form.
  if (acting && form.sent === `${body}`) return;
  form.sent = `${body}`;
  act(form.dataset.action, body, form);
}

// Each file in a dropped folder and its subfolders, with its path.
async function filesIn(entry) {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) return [[await new Promise((done, fail) => entry.file(done, fail)), entry.fullPath.slice(1)]];
  const [reader, found] = [entry.createReader(), []];
  // It gives a hundred at a time.
  for (let some; (some = await new Promise((done, fail) => reader.readEntries(done, fail))).length; ) {
    for (const each of some) found.push(...(await filesIn(each)));
  }
  return found;
}

async function upload(files, folders = []) {
  const [most, atOnce] = [document.body.dataset.most, document.body.dataset.atOnce].map(Number);
  const every = files.map((file) => ["file", file, file.name]);
  try {
    for (const folder of folders) for (const [file, path] of await filesIn(folder)) every.push(["inside", file, path]);
  } catch (error) {
    return tell(`A folder could not be read (${error.message}). Drop the files in it.`, true);
  }
  // Only its name is needed to say that a document, a picture or a film is not read.
  const unread = ([field, file]) => (field === "inside" || file.size > most) && /\.(pdf|jpe?g|png|tiff?|bmp|mp4|mov|dwg|docx?)$/i.test(file.name);
  const sent = every.map((each) => (unread(each) ? [each[0], new Blob(), each[2]] : each));
  const large = sent.find(([, file, name]) => file.size > most && !name.endsWith(".zip"));
  if (large) return tell(`${large[2]}: is over ${most / 1e6} MB. Split it, or drop the others without it.`, true);
  if (sent.reduce((sum, [, file]) => sum + file.size + 1000, 0) > atOnce) return tell(`That is over ${atOnce / 1e6} MB. Drop fewer files at a time.`, true);
  if (!sent.length) return folders.length ? tell(`${folders[0].name} is empty.`, true) : undefined;
  const body = new FormData();
  for (const each of sent) body.append(...each);
  tell("Copying the files …");
  act("upload", body, document.getElementById("drop") ?? said, "#files");
}

const on = (type, handler) => addEventListener(type, handler);

on("pointerdown", ({ target }) => {
  if (!target.closest("a, button, summary")) return;
  released = new Promise((resolve) => {
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => setTimeout(resolve), { once: true });
    setTimeout(resolve, 1000);
  });
});

on("submit", (event) => {
  event.preventDefault();
  submit(event.target);
});

on("input", ({ target }) => (target.typing = true));

on("change", ({ target }) => {
  if (target.id === "chosen") {
    upload([...target.files]);
    target.value = "";
  } else if (target.dataset.view) look({ [target.dataset.view]: target.value });
  else if (target.form?.matches("[data-auto]")) submit(target.form);
});

on("click", ({ target, detail }) => {
  const [button, link] = [target.closest("[data-do]"), target.closest("a[data-field]")];
  if (target.id === "choose") document.getElementById("chosen").click();
  if (link) {
    wanted = link.dataset.field;
    refresh();
  }
  // After the first click of two, the same button may stand for something else.
  if (button && (detail < 2 || button.id === "undo") && (!button.dataset.ask || confirm(button.dataset.ask))) {
    const beside = header.contains(button) ? said : button.closest(".card, .boundary, p, td, div");
    act(button.dataset.do, new URLSearchParams(button.dataset.fields), beside, button.dataset.then);
  }
});

// The arrow keys move a boundary up and down: by 0.1 m, or with Shift by 1 m.
on("keydown", (event) => {
  const [field, up] = [event.target, { ArrowUp: 1, ArrowDown: -1 }[event.key]];
  if (event.key === "Escape" && field.matches("form input")) {
    field.form.reset();
    field.form.querySelector(".refusal")?.remove();
    field.typing = false;
  }
  if (!up || !field.dataset.step || !Number.isFinite(Number(field.value))) return;
  event.preventDefault();
  field.value = Number((Number(field.value) + up * field.dataset.step * (event.shiftKey ? 10 : 1)).toFixed(3));
  field.typing = true;
  clearTimeout(field.timer);
  field.timer = setTimeout(() => submit(field.form), 250);
});

on("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("over");
});
on("dragleave", () => document.body.classList.remove("over"));
on("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("over");
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const entries = items.map((item) => item.webkitGetAsEntry());
  const files = items.filter((_, k) => !entries[k]?.isDirectory).map((item) => item.getAsFile());
  upload(files, entries.filter((entry) => entry?.isDirectory));
});

on("hashchange", () => {
  if (place().step !== "files") tell("");
  refresh();
});
// Another tab may have changed something.
on("visibilitychange", () => document.hidden || refresh());
refresh();
