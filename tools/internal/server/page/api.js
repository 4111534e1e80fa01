// Calls to the server. A failure is an Error whose message is meant for the reader.

const statusMessages = new Map([
  [401, "The server needs a key. Reload the page, and give the key as the password."],
  [408, "The text did not reach the server in time. Try again."],
  [413, "That is too much text for one go. Try a part of it."],
  [429, "The server is busy. Try again in a moment."],
  [504, "The translation took too long. Try less text, or try again later."],
]);

function messageFor(status, cause) {
  if (statusMessages.has(status)) {
    return statusMessages.get(status);
  }
  if (status === 422 && cause?.startsWith("pair 1: ")) {
    return `This cannot be saved: ${cause.replace("pair 1: ", "")}.`;
  }
  if (status === 422 && cause) {
    return `This cannot be translated: ${cause.replace(/^cannot translate: /, "")}.`;
  }
  return `The server could not answer: ${cause ?? `status ${status}`}.`;
}

async function call(path, options) {
  let response;
  try {
    // The header shows that this is the server's own page, even behind a proxy that sets its own Host.
    response = await fetch(path, { ...options, headers: { ...options?.headers, "X-Requested-With": "cairn" } });
  } catch {
    throw new Error("The server cannot be reached. Check that it is running, and try again.");
  }
  const body = await response.json().catch(() => null);
  if (!response.ok || body === null) {
    throw new Error(messageFor(response.status, body?.error));
  }
  return body;
}

export function describeModels() {
  return call("models");
}

// languages are the two codes of the model that is meant, or undefined for a model that has none.
function post(path, languages, request, signal) {
  const headers = { "Content-Type": "application/json" };
  const query = languages ? `?${new URLSearchParams({ source: languages[0], target: languages[1] })}` : "";
  return call(path + query, { method: "POST", headers, body: JSON.stringify(request), signal });
}

// translate returns the result for the request's text.
export async function translate(languages, request, signal) {
  const answer = await post("translate", languages, request, signal);
  return answer.results[0];
}

export function learn(languages, pair) {
  return post("learn", languages, pair);
}
