// Bring a part of the page up to date in place, so that focus, open lists and half-typed text are not lost.

export function morph(target, html) {
  const template = document.createElement("template");
  // The server has escaped all that came from the user.
  template.innerHTML = html;
  children(target, template.content);
}

function children(old, fresh) {
  const wanted = new Set([...fresh.children].map((node) => node.id).filter(Boolean));
  for (const node of [...old.children]) if (node.id && !wanted.has(node.id)) drop(node);
  let next = old.firstChild;
  const skipRefusals = () => {
    while (next?.classList?.contains("refusal")) next = next.nextSibling;
  };
  for (const node of [...fresh.childNodes]) {
    skipRefusals();
    // Whatever stands before an element that stays is dropped, since moving that element would take its focus.
    const kept = node.id && [...old.children].find((each) => each.id === node.id);
    while (kept && next && next !== kept) {
      const stale = next;
      next = next.nextSibling;
      drop(stale);
    }
    if (next && next.nodeName === node.nodeName && next.id === node.id) {
      update(next, node);
      next = next.nextSibling;
    } else {
      old.insertBefore(node, next);
    }
  }
  for (skipRefusals(); next; skipRefusals()) {
    const stale = next;
    next = next.nextSibling;
    drop(stale);
  }
}

function drop(node) {
  for (const plot of node.querySelectorAll?.(".js-plotly-plot") ?? []) Plotly.purge(plot);
  node.remove();
}

function update(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  const changedValue = old.getAttribute("value") !== fresh.getAttribute("value");
  const [ticked, chosen] = [fresh.checked, fresh.value];
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && name !== "open") old.setAttribute(name, value);
  }
  if (old.matches(".plot")) return;
  if (!old.matches("select") || !old.isEqualNode(fresh)) children(old, fresh);
  // A list or a tick box that acts at once always shows what holds.
  const atOnce = old.form?.matches("[data-auto]") || old.matches("[data-view]");
  if (old.matches("select") && atOnce && old.value !== chosen) old.value = chosen;
  else if (old.matches("[type=checkbox]")) old.checked = ticked;
  else if (old.matches("input") && changedValue && !old.typing) old.value = chosen;
}
