// The block diagram and the memory map.

const block = { width: 118, height: 58, gap: 12, stub: 16 };

/** @param {number} address */
function addressText(address) {
    return `$${address.toString(16).toUpperCase().padStart(6, "0")}`;
}

/** @param {Place} drawing @param {number} x @param {number} y @param {Block} drawn */
function drawBlock(drawing, x, y, { lines, colour }) {
    const group = drawing.append("g").attr("class", "block").attr("transform", `translate(${x},${y})`);
    group.append("rect").attr("width", block.width).attr("height", block.height).attr("rx", 6).attr("fill", "var(--card)");
    group.append("rect").attr("width", block.width).attr("height", block.height).attr("rx", 6)
        .attr("fill", colour).attr("fill-opacity", 0.25).attr("stroke", colour);
    group.selectAll("text").data(lines).join("text").attr("class", (_, row) => row === 0 ? "strong" : "faint")
        .attr("x", block.width / 2).attr("y", (_, row) => block.height / 2 + 4 + 15 * (row - (lines.length - 1) / 2))
        .attr("text-anchor", "middle").text(line => fitted(line, block.width));
    addTips(group, () => lines.join("\n"));
}

/** Each master and target, after the models in line between the bus and it. @param {BusLayout} bus @param {number} hertz */
function stacksOn(bus, hertz) {
    const blockOf = (/** @type {DeviceLayout} */ { name, type, first, irq, behind, before }) => ({
        lines: [name, irq ? `${type}, IRQ ${irq}` : type, ...(first === null ? [] : [addressText(first)])],
        colour: behind || before ? palette[5] : bus.masters.includes(name) ? palette[1] :
            /^(d?ram|rom)$/.test(type) ? palette[2] : palette[4],
    });
    const stackOf = (/** @type {Block} */ end) => [
        ...bus.devices.filter(each => each.behind === end.lines[0]).reverse().map(blockOf),
        ...bus.devices.filter(each => each.before === end.lines[0]).map(blockOf),
        end,
    ];
    const processor = bus.has_processor ? [{ lines: [bus.name, bus.model ?? "", `${hertz / 1e6} MHz`], colour: palette[0] }] : [];
    const guests = bus.attached_masters.map(name => ({ lines: [name, "bus master"], colour: palette[1] }));
    return [...processor, ...guests, ...bus.devices.filter(each => !each.behind && !each.before).map(blockOf)].map(stackOf);
}

/**
 * The bus winds between pairs of rows. Returns the level of its first stretch, and where it ends.
 * @param {Place} drawing @param {Block[][]} stacks @param {number} left @param {number} top
 */
function drawBus(drawing, stacks, left, top) {
    const pitch = block.width + block.gap;
    const step = block.height + block.stub;
    const room = Math.floor((fullWidth - left - block.gap) / pitch);
    const inRow = Math.max(1, stacks.length <= room ? stacks.length : Math.min(room, Math.ceil(stacks.length / 2)));
    const rowAt = (/** @type {number} */ row) => stacks.slice(row * inRow, (row + 1) * inRow);
    const heightOf = (/** @type {number} */ row) => step * (d3.max(rowAt(row), stack => stack.length) ?? 0);
    const levels = [];
    let bottom = top;
    for (let row = 0; row === 0 || row * inRow < stacks.length; row += 2) {
        const level = bottom + Math.max(heightOf(row), block.height / 2);
        [-1, 1].forEach((side, below) => rowAt(row + below).forEach((stack, column) => {
            const x = left + block.gap + column * pitch;
            drawing.append("path").attr("class", "wire")
                .attr("d", `M${x + block.width / 2},${level}v${side * (stack.length * step - block.height)}`);
            stack.forEach((each, place) =>
                drawBlock(drawing, x, level + (below ? block.stub + place * step : -(place + 1) * step), each));
        }));
        levels.push(level);
        bottom = level + Math.max(heightOf(row + 1), block.height / 2) + block.gap;
    }
    drawing.append("path").attr("class", "bus")
        .attr("d", `M${left},${levels[0]}V${levels[levels.length - 1]}${levels.map(level => `M${left},${level}H${fullWidth - 3}`).join("")}`);
    return { level: levels[0], bottom };
}

/** The shared bus runs down the left side, past a bridge to each processor's. @param {Place} section @param {Report} report */
function drawBuses(section, { buses, statistics }) {
    const shared = buses.find(bus => !bus.has_processor);
    const left = shared ? block.width + 2 * block.stub + 3 : 3;
    const drawing = addDrawing(section, "The devices on each bus", fullWidth, 0);
    let top = 1;
    let firstLevel = Infinity;
    for (const bus of buses) {
        const { clock_hertz } = statistics.buses[bus.name];
        const { level, bottom } = drawBus(drawing, stacksOn(bus, clock_hertz), left, top);
        firstLevel = Math.min(firstLevel, level);
        top = bottom;
        if (bus === shared) {
            drawing.append("path").attr("class", "bus shared").attr("d", `M3,${firstLevel}V${level}H${fullWidth - 3}`);
            drawing.append("text").attr("class", "strong").attr("x", 12).attr("y", level + 20)
                .text(`${bus.standard || "Shared bus"}, ${clock_hertz / 1e6} MHz`);
        } else if (shared) {
            drawing.append("path").attr("class", "wire bridge").attr("d", `M3,${level}H${left}`);
            drawBlock(drawing, 3 + block.stub, level - block.height / 2, { lines: ["bridge", `of ${bus.name}`], colour: neutral });
        }
    }
    drawing.attr("viewBox", `0 0 ${fullWidth} ${top}`);
}

/** @param {Place} main @param {Report} report */
function showBoard(main, report) {
    drawBuses(addSection(main, "Block diagram", "Masters, memories and chips on each bus.", "wide"), report);
    const map = addSection(main, "Memory map", "Wait states are in clocks, for a read and a write if they differ.", "wide");
    const columns = [...report.buses[0].map[0].slice(0, -1), "Notes"];
    const rows = report.buses.flatMap(bus => bus.map.slice(1).map(row => [bus.name, ...row]));
    const first = report.buses.length > 1 ? 0 : 1;
    addTable(map, ["Bus", ...columns].slice(first), rows.map(row => row.slice(first))).selectAll("td").classed("wraps", true);
}
