// Calls to the simulator, and what all parts of the page share. Text from the board only ever goes through text().

/** The simulator has answered with an error. */
class Refusal extends Error {}

/** @type {{ processor: string, breakpoints: Breakpoint[], pollSoon: () => void }} `pollSoon` ends the pause between two polls. */
const shown = { processor: "", breakpoints: [], pollSoon() {} };

/** @template {keyof Results} M @param {M} method @param {object} [params] @returns {Promise<Results[M]>} */
async function call(method, params = {}) {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const reply = await (await fetch(location.pathname + location.search, { method: "POST", body })).json();
    if (reply.error)
        throw new Refusal(reply.error.message);
    return reply.result;
}

/** @template {keyof Results} M @param {M} method @param {object} [params] */
function callProcessor(method, params = {}) {
    return call(method, { processor: shown.processor, ...params });
}

/** @param {string} text */
function showNotice(text) {
    d3.select("#notice").text(text).property("hidden", text === "");
}

/** Does what the user has asked for, and says so if that fails. @param {() => unknown} action */
async function act(action) {
    showNotice("");
    const done = Promise.resolve().then(action);
    setTimeout(() => shown.pollSoon(), 10); // a run answers only when it stops
    await done.catch(error => error instanceof TypeError || showNotice(error.message));
    shown.pollSoon();
}

/** @template T @param {d3.Selection<any, T, any, any>} elements @param {string} type @param {(datum: T, event: any) => unknown} listener */
function listen(elements, type, listener) {
    return elements.each(function (datum) {
        this[`on${type}`] = (/** @type {Event} */ event) => void listener(datum, event);
    });
}

/** @template T @param {d3.Selection<any, T, any, any>} elements @param {(datum: T, event: any) => unknown} action */
function onClick(elements, action) {
    return listen(elements, "click", (datum, event) => act(() => action(datum, event)));
}

/** @param {number} value @param {number} digits */
function hex(value, digits) {
    return value.toString(16).toUpperCase().padStart(digits, "0");
}

/** @param {string} digits */
function bytesIn(digits) {
    return Uint8Array.from(digits.match(/../g) ?? [], pair => parseInt(pair, 16));
}

/** @param {Place} select @param {[string, string][]} choices each a value and its label */
function setChoices(select, choices) {
    select.selectAll("option").data(choices).join("option").attr("value", ([value]) => value).text(([, label]) => label);
}

/** What outlasts a reload of the page. @template T @param {string} key @param {T} otherwise @returns {T} */
function recall(key, otherwise) {
    return JSON.parse(sessionStorage.getItem(key) ?? "null") ?? otherwise;
}

/** @param {string} key @param {unknown} value */
function keep(key, value) {
    sessionStorage.setItem(key, JSON.stringify(value));
}
