// Downloads of the files that bundle.json lists, with errors that a visitor can act on.

async function request(path, options) {
  const response = await fetch(new URL(path, import.meta.url), options);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response;
}

function failure(path, error) {
  const name = path.split("/").pop();
  return new Error(`Could not download ${name} (${error.message}). Check your connection and try again.`);
}

export async function downloadManifest() {
  try {
    return await (await request("bundle.json", { cache: "no-cache" })).json();
  } catch (error) {
    throw failure("bundle.json", error);
  }
}

/** The file as a Blob. `onBytes` is told the length of each piece as it arrives. */
export async function download({ path, size }, onBytes) {
  try {
    const reader = (await request(path)).body.getReader();
    const pieces = [];
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      pieces.push(piece.value);
      onBytes(piece.value.length);
    }
    const blob = new Blob(pieces);
    if (blob.size !== size) throw new Error(`it has ${blob.size} bytes instead of ${size}`);
    return blob;
  } catch (error) {
    throw failure(path, error);
  }
}

/** An address from which a downloaded script runs, whatever type its host gave it. */
export function scriptUrl(blob) {
  return URL.createObjectURL(new Blob([blob], { type: "text/javascript" }));
}
