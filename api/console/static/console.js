// Keeps #live up to date by fetching the page again.
"use strict";

// Changes only what differs, so that focus, selection and scroll positions stay.
function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (!(old instanceof Element) || old.nodeName !== fresh.nodeName || old.id !== fresh.id) {
    old.replaceWith(fresh);
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) old.setAttribute(name, value);
  const olds = [...old.childNodes];
  const freshes = [...fresh.childNodes];
  freshes.forEach((node, index) => (olds[index] ? patch(olds[index], node) : old.append(node)));
  olds.slice(freshes.length).forEach((node) => node.remove());
}

async function refresh(live) {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(30000) });
  // Signed out, or the run was removed: the page itself says so best.
  if (response.redirected || response.status === 404) return location.reload();
  if (!response.ok) throw new Error(response.statusText);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const focused = document.activeElement;
  const ticked = [...live.querySelectorAll(":checked")];
  patch(live, page.getElementById("live"));
  // A new run moves the rows down, and those that move are drawn anew.
  for (const { id } of ticked) {
    const box = document.getElementById(id);
    if (box) box.checked = true;
  }
  if (!focused.isConnected) {
    const heir = document.getElementById(focused.id) ?? document.getElementById("heading");
    heir.focus({ preventScroll: true });
  }
}

async function watch(live) {
  const stale = document.getElementById("stale");
  let tookMs = 0;
  while (live?.dataset.pollSeconds) {
    // A slow page is asked for less often.
    const waitMs = Math.max(live.dataset.pollSeconds * 1000, Math.min(tookMs * 4, 30000));
    await new Promise((resume) => setTimeout(resume, waitMs));
    if (document.hidden) continue;
    const started = performance.now();
    stale.hidden = await refresh(live).then(() => true, () => false);
    tookMs = performance.now() - started;
  }
}

watch(document.getElementById("live"));
