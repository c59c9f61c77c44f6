// The controls that belong to no one view.

for (const tab of byId("views").children) tab.addEventListener("click", () => goTo(tab.value));
byId("undo").addEventListener("click", undo);

document.addEventListener("keydown", (event) => {
  const { key, target, ctrlKey, metaKey, altKey, repeat } = event;
  if (ctrlKey || metaKey || altKey || byId("dialog").open || isTyping(target)) return;
  if (target.closest(".menu") || (key === "Enter" && target.matches("button, a"))) return;
  const action = { u: undo, ...view.keys?.() }[key.length === 1 ? key.toLowerCase() : key];
  if (!action) return;
  event.preventDefault();
  // A key that is held down must not answer question after question.
  if (!isBusy() && (!repeat || key.startsWith("Arrow"))) action();
});

// Enter is for the suggested answer, and must not press again whatever was last clicked.
document.addEventListener("click", ({ detail, target }) => detail && target.closest("button")?.blur());

keepChanges();
say(`Every answer is saved at once in ${data.file}.`);
exclusively(() => goTo("questions"));
