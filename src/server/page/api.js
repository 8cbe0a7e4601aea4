// The server's routes.

async function accepted(request) {
  const response = await request;
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

const send = (route, body, signal) =>
  accepted(fetch(route, { method: "POST", body: JSON.stringify(body), signal }));

export async function get(route, parameters = {}) {
  return (await accepted(fetch(`${route}?${new URLSearchParams(parameters)}`))).json();
}

export const post = async (route, body) => (await send(route, body)).json();

export const getSet = ({ name, id }, page) =>
  get("set", { ...(name ? { name } : { id }), ...page });

/** The JSON lines of a reply, as they come. */
export async function* lines(route, body, signal) {
  const response = await send(route, body, signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk; !(chunk = await reader.read()).done;) {
    const pieces = chunk.value.split("\n");
    pieces[0] = unfinished + pieces[0];
    unfinished = pieces.pop();
    for (const piece of pieces) yield JSON.parse(piece);
  }
}
