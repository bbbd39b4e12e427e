// The source or the disassembly, and the breakpoints.

const code = {
    /** @type {CodeRow[]} */ rows: [],
    /** Empty for the disassembly. */ file: "",
    prefersSource: recall("prefersSource", true),
    selected: 0,
    /** @type {CodePlace} */ pc: { address: -1, symbol: "" },
    /** Each is read once, so that it stays the text of the program that runs. @type {Map<string, Promise<CodeRow[] | null>>} */
    sources: new Map(),
};

/** Null if this host lacks it. @param {string} file @param {string} processor */
function rowsOfSource(file, processor = shown.processor) {
    const key = `${processor} ${file}`;
    const rows = code.sources.get(key) ?? call("source", { file, processor }).then(
        ({ text, addresses }) => text.replace(/\n$/, "").split("\n")
            .map((each, index) => ({ label: String(index + 1), text: each, line: index + 1, address: addresses[index + 1] })),
        () => null);
    code.sources.set(key, rows);
    return rows;
}

/** @param {CodeRow} row */
function breakpointsAt(row) {
    return shown.breakpoints.filter(each => each.address === row.address && each.processor === shown.processor);
}

/** @param {CodeRow} row */
async function toggleBreakpoint(row) {
    const found = breakpointsAt(row);
    await Promise.all(found.map(({ point }) => call("remove", { point })));
    if (found.length === 0 && row.address !== undefined)
        await callProcessor("add_breakpoint", { place: row.address });
}

/** @returns {d3.Selection<any, CodeRow, any, any>} */
function codeLines() {
    return d3.selectAll(".listing > div");
}

function markRows() {
    codeLines().classed("breaks", row => breakpointsAt(row).length !== 0)
        .classed("current", row => row.line === undefined ? row.address === code.pc.address
                                                          : row.line === code.pc.line && code.file === code.pc.file)
        .attr("aria-selected", (_, index) => index === code.selected);
}

/** @param {number} index */
function selectRow(index) {
    code.selected = Math.max(0, Math.min(index, code.rows.length - 1));
    markRows();
    const listing = d3.select(".listing").attr("aria-activedescendant", `row${code.selected}`).node();
    const row = codeLines().nodes()[code.selected];
    if (listing instanceof HTMLElement && row && Math.abs(row.offsetTop - listing.scrollTop - listing.clientHeight / 2) > listing.clientHeight * 0.4)
        listing.scrollTop = row.offsetTop - listing.clientHeight / 2;
}

/** @param {string} file @param {CodeRow[]} rows */
function showRows(file, rows) {
    d3.select("#code select").property("value", file);
    code.file = file;
    if (rows === code.rows)
        return;
    code.rows = rows;
    const lines = d3.select(".listing").text("").selectAll("div").data(rows).join("div")
        .attr("role", "option").attr("id", (_, index) => `row${index}`).classed("has-code", row => row.address !== undefined);
    onClick(lines.append("span").attr("class", "gutter").text(row => row.label), toggleBreakpoint);
    lines.append("span").attr("class", "text").text(row => row.text);
    listen(lines, "click", row => {
        code.selected = rows.indexOf(row);
        markRows();
    });
}

/** @param {CodePlace} place */
async function showPlace(place) {
    const source = code.prefersSource && place.file !== undefined ? await rowsOfSource(place.file) : null;
    if (source !== null) {
        showRows(place.file ?? "", source);
        return selectRow((place.line ?? 1) - 1);
    }
    // A listing that has the place stays where it is, so that stepping does not make it jump.
    const has = code.file === "" && code.rows.slice(0, -8).some(row => row.address === place.address);
    const listed = await callProcessor("disassemble", { place: place.address, ...(has ? { from: code.rows[0].address } : {}) });
    showRows("", listed.map(({ address, symbol, text }) => ({ address, label: hex(address, 6), text: `${symbol.padEnd(19)} ${text}` })));
    selectRow(code.rows.findIndex(row => row.address === place.address));
}

/** @param {number | string} place an address or a symbol */
async function goToCode(place) {
    await showPlace(await callProcessor("locate", { place }));
    document.querySelector("#code")?.scrollIntoView({ block: "nearest" });
}

/** Each address in the text leads to its code. @param {Place} parent @param {string} text */
function addLinkedText(parent, text) {
    for (const [index, part] of text.split(/(\$[0-9A-F]{6,8}\b(?: \S+ \([^()\s]+:\d+\))?)/).entries()) {
        const piece = parent.append(index % 2 === 0 ? "span" : "button").text(part);
        if (index % 2 !== 0)
            onClick(piece.attr("class", "link"), () => goToCode(parseInt(part.slice(1), 16)));
    }
}

/** @param {string[]} files */
function offerSources(files) {
    const byName = files.map(file => /** @type {[string, string]} */ ([file, file.replace(/.*[/\\]/, "")]));
    setChoices(d3.select("#code select"), [["", "Disassembly"], ...byName]);
}

function buildCode() {
    listen(d3.select("#code select"), "change", (_, { target }) => act(async () => {
        keep("prefersSource", code.prefersSource = target.value !== "");
        if (!code.prefersSource || target.value === code.pc.file)
            return showPlace(code.pc);
        const rows = await rowsOfSource(target.value);
        if (rows === null)
            throw new Error(`${target.value}: this host does not have it; read the disassembly`);
        showRows(target.value, rows);
        selectRow(0);
    }));
    listen(d3.select("#code input"), "change", (_, { target }) => target.value && act(() => goToCode(target.value)));
    listen(d3.select(".listing"), "keydown", (_, event) => {
        const move = new Map([["ArrowUp", -1], ["ArrowDown", 1], ["PageUp", -16], ["PageDown", 16]]).get(event.key);
        if (move !== undefined)
            selectRow(code.selected + move);
        else if (event.key === " " || event.key === "F9")
            act(() => toggleBreakpoint(code.rows[code.selected]));
        else
            return;
        event.preventDefault();
    });
}

/** For the next run, whose addresses may differ. @returns {Promise<KeptBreakpoint[]>} */
function describeBreakpoints() {
    return Promise.all(shown.breakpoints.map(async ({ processor, address }) => {
        const place = await call("locate", { processor, place: address });
        const rows = place.file !== undefined ? await rowsOfSource(place.file, processor) : null;
        const row = rows?.[(place.line ?? 0) - 1];
        return { processor, ...place, text: row?.address === address ? row.text : undefined };
    }));
}

/** At the nearest line with the same text, or else at the same symbol. @param {KeptBreakpoint} kept */
async function restoreBreakpoint({ processor, address, symbol, file, line = 0, text }) {
    const rows = text !== undefined && file !== undefined ? await rowsOfSource(file, processor) : null;
    const [nearest] = (rows ?? []).filter(row => row.address !== undefined && (row.text === text || row.line === line))
        .sort((one, other) => Number(other.text === text) - Number(one.text === text) ||
                              Math.abs((one.line ?? 0) - line) - Math.abs((other.line ?? 0) - line));
    await call("add_breakpoint", { processor, place: nearest?.address ?? (symbol || address) });
}
