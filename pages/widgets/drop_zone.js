// Sends each dropped file to the upload route, which streams it to disk.
export default function ({ data, parentElement, setTriggerValue }) {
  const zone = parentElement.querySelector("label");
  const [input, status, bar] = ["input", "small", "progress"].map((tag) => zone.querySelector(tag));
  zone.querySelector("b").textContent = data.label;
  input.setAttribute("aria-label", data.label);
  input.multiple = data.many;
  const idle = data.many ? "Drop files here, or click to choose" : "Drop the file here, or click to choose";
  if (!status.textContent) status.textContent = idle;

  const send = (file) =>
    new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open("PUT", `api/upload/${data.slot}`);
      request.setRequestHeader("X-File-Name", encodeURIComponent(file.name));
      request.upload.onprogress = (event) => (bar.value = event.loaded / event.total);
      request.onload = () => (request.status === 200 ? resolve() : reject(request.responseText));
      request.onerror = () => reject(`${file.name}: the upload failed. Drop the file again.`);
      request.send(file);
    });

  async function take(files) {
    if (!bar.hidden || files.length === 0) return;
    if (files.length > 1 && !data.many) {
      status.textContent = "One file here, please: the other leg has its own box.";
      return;
    }
    const warn = (event) => event.preventDefault();
    window.addEventListener("beforeunload", warn);
    const problems = [];
    bar.hidden = false;
    for (const file of files) {
      status.textContent = `Uploading ${file.name}. Stay on this page until it ends.`;
      await send(file).catch((problem) => problems.push(problem));
    }
    bar.hidden = true;
    input.value = "";
    status.textContent = problems.join(" ") || idle;
    window.removeEventListener("beforeunload", warn);
    setTriggerValue("arrived", Date.now());
  }

  input.onchange = () => take([...input.files]);
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    take([...event.dataTransfer.files]);
  };
}
