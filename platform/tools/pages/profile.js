// The flame graph, and the table of functions.

const frameHeight = 22;
const deepestFrame = 60;

/** @typedef {d3.HierarchyRectangularNode<Frame>} FrameNode */

/** @param {Frame[]} frames @returns {FrameNode} */
function flamesOf(frames) {
    const callees = new Map(frames.map(frame => [frame, /** @type {Frame[]} */ ([])]));
    frames.slice(1).forEach(frame => callees.get(frames[frame[0]])?.push(frame));
    const root = d3.hierarchy(frames[0], frame => callees.get(frame) ?? [])
        .sum(frame => frame[2] - d3.sum(callees.get(frame) ?? [], callee => callee[2]))
        .sort((one, other) => other.data[2] - one.data[2]);
    return /** @type {d3.PartitionLayout<Frame>} */ (d3.partition())(root);
}

/** @param {Place} section @param {Frame[]} frames @param {number} hertz */
function drawFlames(section, frames, hertz) {
    const root = flamesOf(frames);
    const colourOf = d3.scaleOrdinal(palette);
    const nameOf = (/** @type {FrameNode} */ node) => node.parent ? node.data[1] : "all";
    const rows = Math.min(root.height + 1, deepestFrame);
    const drawing = addDrawing(section, "Flame graph", fullWidth, rows * frameHeight);
    const widen = (/** @type {FrameNode} */ chosen) => {
        const scale = d3.scaleLinear([chosen.x0, chosen.x1], [0, fullWidth]).clamp(true);
        const widthOf = (/** @type {FrameNode} */ node) => Number(scale(node.x1)) - Number(scale(node.x0));
        const shown = root.descendants().filter(node => widthOf(node) > 0.5 && node.depth < chosen.depth + rows);
        const top = Math.max(0, Math.min(chosen.depth - 1, root.height + 1 - rows));
        drawing.selectAll("g").remove();
        const groups = drawing.selectAll("g").data(shown).join("g").attr("class", "frame")
            .attr("transform", node => `translate(${scale(node.x0)},${(node.depth - top) * frameHeight})`)
            .each(function (node) { d3.select(this).on("click", () => widen(node)); });
        groups.append("rect").attr("width", widthOf).attr("height", frameHeight).attr("rx", 3)
            .attr("fill", node => node.parent && !nameOf(node).startsWith("(") ? colourOf(nameOf(node)) : neutral);
        groups.append("text").attr("class", "on-colour").attr("x", 5).attr("y", 15)
            .text(node => fitted(nameOf(node), widthOf(node) - 5));
        addTips(groups, node => `${nameOf(node)}\n${whole(node.data[2])} clocks (${timeText(node.data[2] / hertz)}), ` +
                                percent(node.data[2] / root.data[2]));
    };
    widen(root);
}

/** @param {Place} main @param {string} suffix @param {Frame[]} frames @param {ProcessorFigures} figures */
function showProfile(main, suffix, frames, { functions, time, clock_hertz }) {
    const section = addSection(main, `Flame graph${suffix}`,
        "Callees lie below their callers, and interrupt handlers stand alone. Click a function to widen it.", "wide");
    drawFlames(section, frames, clock_hertz);
    section.append("h3").text("Functions");
    addTable(section, ["Name", "Own clocks", "Share", "With callees", "Share", "Calls", "Instructions"],
        Object.entries(functions).map(([name, { self, total, calls, instructions }]) => [name, whole(self),
            percent(self / time.total), whole(total), percent(total / time.total), whole(calls), whole(instructions)]));
}
