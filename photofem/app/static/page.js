// The Vue plugin that trame loads: the components, and how the page asks the server for things.
"use strict";

window.photofem = {
  install(app) {
    const trame = app.runWithContext(() => Vue.inject("trame"));
    const local = Vue.reactive({ isSending: false, isDragging: false, fault: "", sought: "" });

    async function upload(files) {
      if (!files.length) return;
      const body = new FormData();
      for (const file of files) body.append("file", file);
      Object.assign(local, { isSending: true, fault: "" });
      try {
        await fetch("upload", { method: "POST", body }); // a refusal comes with the state
      } catch {
        local.fault = "The files could not be sent. Drop files, and not a folder.";
      }
      local.isSending = false;
    }

    async function download(what) {
      const response = await fetch(`download/${what}`);
      if (!response.ok) return;
      const href = URL.createObjectURL(await response.blob());
      const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    }

    function browse() {
      const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
      input.onchange = () => upload(input.files);
      input.click();
    }

    const act = (...words) => trame.trigger("act", words);

    /** Takes the user to a field, or to the first number of a table. */
    async function seek(key) {
      local.sought = key;
      await Vue.nextTick();
      const place = document.querySelector(`[data-key="${CSS.escape(key)}"]`);
      const all = (selector) => [...(place?.querySelectorAll(selector) ?? [])];
      const input = all(".pair input, input.number").find((input) => +input.value);
      place?.scrollIntoView({ block: "center" });
      (input ?? all("input:not([type=range]), select, button")[0])?.focus();
      input?.select();
    }

    addEventListener("dragover", (event) => {
      event.preventDefault();
      local.isDragging = event.dataTransfer.types.includes("Files");
    });
    addEventListener("dragleave", (event) => (local.isDragging &&= !!event.relatedTarget));
    addEventListener("drop", (event) => {
      event.preventDefault();
      local.isDragging = false;
      upload(event.dataTransfer.files);
    });

    Object.assign(app.config.globalProperties, { act, browse, download, seek, local });
    Object.entries({ Stage, FormField, FormTable, Sentence, SweepForm }).forEach((pair) => app.component(...pair));
  },
};
