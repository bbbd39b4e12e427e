// The logic analyser: a timing diagram of the bus around the present moment.

const diagram = { width: 1210, left: 124, row: 22, height: 13, slope: 2 };
const analyser = { count: recall("analysedClocks", 48), shift: 0, pins: recall("pins", /** @type {string[]} */ ([])) };
const spaceNames = ["0", "user data", "user program", "3", "4", "supervisor data", "supervisor program", "CPU space"];

/** CLK, and a 68000's E, which is high from the middle of each sixth clock of ten. @param {Capture} capture @returns {Trace[]} */
function clockTraces({ from, count, traces }) {
    /** @param {string} name @param {(halves: number) => boolean} isHigh @returns {Trace} */
    const made = (name, isHigh) => ({ name, width: 1, levels: d3.range(2 * count).map(half => [half / 2, Number(isHigh(2 * from + half)), 0]) });
    const hasE = traces.some(({ name }) => name === "vma_n");
    return [made("clk", halves => halves % 2 === 0), ...hasE ? [made("e", halves => (halves + 1) % 20 >= 12)] : []];
}

/** A 68020's DSACK1 and DSACK0 come as one trace. @param {Trace} trace @returns {Trace[]} */
function asDrawnInManual(trace) {
    return trace.name !== "dsack_n" ? [trace]
        : [1, 0].map(bit => ({ name: `dsack${bit}_n`, width: 1, levels: trace.levels.map(([time, bits]) => [time, bits >> bit & 1, 0]) }));
}

/** A line that only a few cycles have is shown when they come. @param {Trace} trace */
function isWorthShowing({ name, levels }) {
    const isRare = ["vpa_n", "vma_n", "avec_n", "berr_n", "rmc_n", "master", "ipl_n"].includes(name);
    return name !== "a" && (!isRare || levels.length > 1 || (name === "ipl_n" ? levels[0][1] !== 7 : name === "master" ? levels[0][1] !== 0 : levels[0][1] === 0));
}

/** @param {Place} lane @param {Trace} trace @param {(clocks: number) => number} x @param {number} count */
function drawTrace(lane, { name, width, levels }, x, count) {
    const { height, slope } = diagram;
    lane.append("text").attr("class", "pin-name").classed("low", name.endsWith("_n")).attr("x", diagram.left - 10).attr("y", height - 2)
        .attr("text-anchor", "end").text(name.includes(".") ? fitted(name, diagram.left - 10) : name.replace(/_n$/, "").replace(/^rw$/, "r/w").replace(/^d$/, "data").toUpperCase());
    const pieces = levels.map(([time, bits, floating], index) => ({ from: x(time), to: x(levels[index + 1]?.[0] ?? count), bits, floating }))
        .filter(({ from, to }) => to > from);
    if (width === 1) {
        const points = pieces.map(({ from, to, bits }) => `${Math.min(from + slope, to)},${bits ? 0 : height} H${to}`);
        lane.append("path").attr("class", "level").attr("d", `M${points.join(" L")}`);
        return;
    }
    for (const { from, to, bits, floating } of pieces) {
        const isFloating = floating === 2 ** width - 1;
        const edge = Math.min(slope, (to - from) / 2);
        lane.append("path").attr("class", `level ${isFloating ? "floating" : "valid"}`).attr("d", `M${from},${height / 2} ` +
            (isFloating ? `H${to}` : `l${edge},${-height / 2} H${to - edge} L${to},${height / 2} l${-edge},${height / 2} H${from + edge} Z`));
        const mask = hex(floating, Math.ceil(width / 4));
        const text = name === "ipl_n" ? `level ${7 - bits}`
            : [...hex(bits, mask.length)].map((digit, index) => mask[index] === "0" ? digit : "-").join("");
        if (!isFloating && text.length * 7 < to - from)
            lane.append("text").attr("x", (from + to) / 2).attr("y", height - 2.5).attr("text-anchor", "middle").text(text);
    }
}

/** @param {TracedCycle} cycle @param {TracedStep | undefined} step */
function cycleText(cycle, step) {
    const target = [cycle.device, cycle.name].filter(Boolean).join(", ");
    return `${cycle.is_write ? "Write" : "Read"} of $${hex(cycle.address, 6)}${target && ` (${target})`} in ${spaceNames[cycle.fc]}: ` +
        `${cycle.has_failed ? "a bus error" : `$${hex(cycle.data, 2 * cycle.bytes)}`} after ${cycle.clocks} clocks, ` +
        (step ? `by ${step.text} at $${hex(step.address, 6)}` : cycle.is_own ? "by the processor" : "by another master");
}

/** A cycle and its instruction light up together, and lead to the code. @param {Place} drawing @param {Capture} capture @param {(clocks: number) => number} x */
function drawSpans(drawing, { steps, cycles, count }, x) {
    const spans = [
        ...steps.map((step, index) => ({
            row: 0, from: step.start, to: steps[index + 1]?.start ?? count, step, kind: "step", label: step.text.replace(/ +/g, " "),
            text: `${step.text} at $${hex(step.address, 6)}`,
        })),
        ...cycles.map(cycle => {
            const step = cycle.is_own ? steps.filter(({ start }) => start <= cycle.start).pop() : undefined;
            const verb = cycle.fc === 7 ? "iack" : cycle.is_write ? "write" : cycle.fc % 4 === 2 ? "fetch" : "read";
            return {
                row: 1, from: cycle.start, to: cycle.start + cycle.clocks, step, kind: `cycle ${verb}${cycle.has_failed ? " failed" : ""}`,
                label: verb === "fetch" ? verb : `${verb} ${cycle.name || cycle.device}`, text: cycleText(cycle, step),
            };
        }),
    ].filter(({ from, to }) => x(to) > x(from));
    const groups = drawing.selectAll(".span").data(spans).join("g").attr("class", ({ kind }) => `span ${kind}`)
        .attr("transform", ({ row, from }) => `translate(${x(from)},${row * diagram.row + 18})`)
        .attr("role", "link").attr("tabindex", 0).attr("aria-label", ({ text }) => text);
    groups.append("rect").attr("width", ({ from, to }) => x(to) - x(from)).attr("height", diagram.row - 1);
    groups.append("text").attr("x", 5).attr("y", 14).text(({ label, from, to }) => fitted(label, x(to) - x(from) - 6));
    for (const type of ["pointerenter", "focus"]) {
        listen(groups, type, ({ step, text }) => {
            groups.classed("linked", each => step !== undefined && each.step === step);
            d3.select("#analyser p").text(text);
        });
    }
    onClick(groups, ({ step }) => step && goToCode(step.address));
    listen(groups, "keydown", ({ step }, { key }) => key === "Enter" && step && act(() => goToCode(step.address)));
}

/** @param {Capture} capture */
function drawCapture(capture) {
    const { left, width, row } = diagram;
    const traces = [...clockTraces(capture), ...capture.traces.filter(isWorthShowing).flatMap(asDrawnInManual)];
    const height = (traces.length + 3) * row;
    const x = (/** @type {number} */ clocks) => left + (width - left) * Math.min(Math.max(clocks / analyser.count, 0), 1);
    const drawing = addDrawing(d3.select("#analyser .drawing").text(""), "The bus cycles", width, height).attr("role", "group");
    const ticks = d3.ticks(capture.from, capture.from + analyser.count, 8).filter(clock => x(clock - capture.from) < width - 70);
    drawing.selectAll(".faint").data(ticks).join("text").attr("class", "faint").attr("x", clock => x(clock - capture.from)).attr("y", 11).text(whole);
    drawing.selectAll(".grid").data(capture.cycles).join("path").attr("class", "grid").attr("d", ({ start }) => `M${x(start)},${row + 18} V${height}`);
    ["Instruction", "Cycle"].forEach((name, index) =>
        drawing.append("text").attr("x", left - 10).attr("y", index * row + 32).attr("text-anchor", "end").text(name));
    drawSpans(drawing, capture, x);
    traces.forEach((trace, index) => drawTrace(drawing.append("g").attr("transform", `translate(0,${(index + 3) * row + 2})`), trace, x, capture.count));
    drawing.append("rect").attr("class", "future").attr("x", x(capture.now)).attr("y", 16).attr("width", width - x(capture.now)).attr("height", height);
    if (capture.now >= 0 && capture.now <= analyser.count)
        drawing.append("path").attr("class", "now").attr("d", `M${x(capture.now)},14 V${height}`);
}

async function showCycles() {
    const { count, shift, pins } = analyser;
    try {
        drawCapture(await callProcessor("cycles", { before: Math.round(count * (3 / 4 + shift / 2)), count, pins }));
        d3.select("#analyser p").text("The red line is now, and what follows it is still to come. A cycle leads to its instruction.");
    } catch (error) {
        d3.select("#analyser .drawing").text("");
        d3.select("#analyser p").text(error instanceof Refusal ? error.message : "");
    }
}

/** @param {Opened} board */
function buildAnalyser(board) {
    const select = d3.select("#analyser select").property("hidden", board.pins.length === 0);
    const offer = () => setChoices(select.property("value", ""), [["", "Pins…"],
        ...board.pins.map(pin => /** @type {[string, string]} */ ([pin, analyser.pins.includes(pin) ? `✓ ${pin}` : pin]))]);
    offer();
    listen(select, "change", (_, { target: { value } }) => {
        keep("pins", analyser.pins = analyser.pins.includes(value) ? analyser.pins.filter(pin => pin !== value) : [...analyser.pins, value]);
        offer();
        showCycles();
    });
    for (const [id, shift, scale] of /** @type {const} */ ([["earlier", 1, 1], ["later", -1, 1], ["closer", 0, 0.5], ["wider", 0, 2]])) {
        onClick(d3.select(`#${id}`), () => {
            analyser.shift = Math.max(analyser.shift + shift, -1);
            keep("analysedClocks", analyser.count = Math.min(Math.max(analyser.count * scale, 12), 1536));
            return showCycles();
        });
    }
}
