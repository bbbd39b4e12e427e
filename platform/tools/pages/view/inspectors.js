// The registers, the call stack, the memory and the chips.

const bytesInDump = 192;

/** By subject: the values of this stop and of the one before. @type {Map<string, { clocks: number, now: Map<string, string>, before: Map<string, string> }>} */
const seenValues = new Map();

/** Returns a test for what has changed. @param {string} subject @param {number} clocks @param {[string, string][]} values */
function noteValues(subject, clocks, values) {
    const last = seenValues.get(subject);
    const now = new Map(values);
    const before = last === undefined ? now : last.clocks === clocks ? last.before : last.now;
    seenValues.set(subject, { clocks, now, before });
    return (/** @type {string} */ name) => before.has(name) && before.get(name) !== now.get(name);
}

/** Enter takes what is typed, and Escape leaves the value. @param {HTMLElement} button @param {(digits: string) => unknown} change */
function editHex(button, change) {
    const digits = button.textContent ?? "";
    const editor = d3.create("input").attr("class", "editor").attr("aria-label", "New value in hexadecimal")
        .attr("maxlength", digits.length).style("width", `${digits.length + 1}ch`).property("value", digits);
    const input = /** @type {HTMLInputElement} */ (editor.node());
    button.hidden = true;
    button.after(input);
    input.select();
    listen(editor, "blur", () => {
        button.hidden = false;
        setTimeout(() => input.remove());
    });
    listen(editor, "keydown", (_, event) => {
        if (event.key !== "Escape" && (event.key !== "Enter" || !/^[0-9a-f]+$/i.test(input.value)))
            return;
        event.preventDefault();
        if (event.key === "Enter")
            act(() => change(input.value.padStart(digits.length, "0")));
        button.hidden = false;
        button.focus();
    });
}

/** @param {number} sr */
function statusText(sr) {
    const flags = [..."XNZVC"].filter((_, index) => sr >> 4 - index & 1).join(" ") || "none";
    return `${sr & 0x2000 ? "Supervisor" : "User"} state, interrupt mask ${sr >> 8 & 7}${sr & 0xC000 ? ", tracing" : ""}. Flags: ${flags}.`;
}

/** @param {number} clocks */
async function showRegisters(clocks) {
    const [registers, numbers] = await Promise.all([callProcessor("registers"), callProcessor("fp_registers")]);
    /** @type {[string, string][]} */
    const values = Object.entries(registers).map(([name, value]) => [name, hex(value, name === "sr" ? 4 : 8)]);
    numbers.forEach((text, index) => values.push([`fp${index}`, text]));
    const hasChanged = noteValues(`registers ${shown.processor}`, clocks, values);
    const cells = d3.select(".cells").selectAll("div").data(values)
        .join(fresh => fresh.append("div").call(cell => cell.append("span")).call(cell => cell.append("button").attr("class", "value")))
        .classed("broad", ([name]) => !(name in registers));
    cells.select("span").text(([name]) => name.toUpperCase());
    const buttons = cells.select("button").text(([, text]) => text).attr("data-register", ([name]) => name)
        .classed("changed", ([name]) => hasChanged(name)).property("disabled", ([name]) => !(name in registers));
    listen(buttons, "click", ([name], { target }) =>
        editHex(target, digits => callProcessor("set_register", { name, value: parseInt(digits, 16) })));
    d3.select("#registers p").text(statusText(registers.sr));
}

async function showCallStack() {
    const frames = await callProcessor("call_stack");
    addLinkedText(d3.select("#stack pre").text(""), frames.join("\n"));
}

/** As many as there are, by lines of 16. @param {number} first */
async function readLines(first) {
    const read = (/** @type {number} */ place, /** @type {number} */ count) => callProcessor("read", { place, count });
    const orNothing = (/** @type {unknown} */ error) => error instanceof Refusal ? "" : Promise.reject(error);
    const all = await read(first, bytesInDump).catch(orNothing);
    return Promise.all(d3.range(0, bytesInDump, 16).map(async offset => ({
        address: first + offset,
        bytes: bytesIn(all ? all.substr(2 * offset, 32) : await read(first + offset, 16).catch(orNothing)),
    })));
}

/** @param {number} clocks */
async function showMemory(clocks) {
    const wanted = recall("memory", "");
    const first = wanted ? await callProcessor("address_of", { place: wanted }).catch(() => 0)
                         : Math.max(((code.pc.sp ?? 0) & ~15) >>> 0, 96) - 96;
    const rows = await readLines(first);
    const hasChanged = noteValues(`memory ${shown.processor}`, clocks,
        rows.flatMap(({ address, bytes }) => [...bytes].map((byte, index) => /** @type {[string, string]} */ ([String(address + index), String(byte)]))));
    const lines = d3.select(".dump").selectAll("div").data(rows)
        .join(fresh => fresh.append("div").call(line => ["span", "kbd", "span"].forEach(tag => line.append(tag))));
    lines.select("span").text(({ address }) => hex(address, 6));
    lines.select("kbd").style("font", "inherit").selectAll("button")
        .data(({ address, bytes }) => [...bytes].map((byte, index) => ({ byte, place: address + index })))
        .join("button").attr("class", "value").attr("tabindex", (_, index) => index === 0 ? 0 : -1)
        .text(({ byte }) => hex(byte, 2)).classed("changed", ({ place }) => hasChanged(String(place)))
        .call(listen, "click", (/** @type {{ place: number }} */ { place }, /** @type {any} */ { target }) =>
            editHex(target, bytes => callProcessor("write", { place, bytes })));
    lines.select("span:last-child").text(({ bytes }) => bytes.length === 0 ? "nothing is mapped"
        : " " + String.fromCharCode(...bytes.map(byte => byte >= 0x20 && byte < 0x7F ? byte : 0x2E)));
}

/** @param {number} clocks */
async function showChip(clocks) {
    const name = d3.select("#chips select").property("value");
    const registers = name ? await call("chip", { name }) : [];
    const rows = registers.map(each => [each.name, `$${hex(each.value, 2 * each.size)}`, each.meaning]);
    const hasChanged = noteValues(`chip ${name}`, clocks, rows.map(([register, value]) => [register, value]));
    const holder = d3.select("#chips .table");
    const scrolled = document.querySelector("#chips .scrolls")?.scrollTop ?? 0;
    addTable(holder.text(""), ["Register", "Value", "Fields"], rows).select("td:nth-child(2)").classed("changed", row => hasChanged(row[0]));
    holder.select(".scrolls").property("scrollTop", scrolled);
}

/** @param {Opened} board @param {() => void} refresh */
function buildInspectors(board, refresh) {
    setChoices(d3.select("#chips select"), board.chips.map(name => [name, name]));
    d3.select("#chips").property("hidden", board.chips.length === 0);
    listen(d3.select("#chips select").property("value", recall("chip", board.chips[0])), "change", (_, { target }) => {
        keep("chip", target.value);
        refresh();
    });
    listen(d3.select("#memory input").property("value", recall("memory", "")), "change", (_, { target }) => act(async () => {
        if (target.value)
            await callProcessor("address_of", { place: target.value });
        keep("memory", target.value);
        refresh();
    }));
}
