// The block diagram and the memory map.

const block = { width: 118, height: 58, gap: 12, stub: 16, inRow: 5 };

/** @param {number} address */
function addressText(address) {
    return `$${address.toString(16).toUpperCase().padStart(6, "0")}`;
}

/** @param {Place} drawing @param {number} x @param {number} y @param {string[]} lines @param {string} colour */
function drawBlock(drawing, x, y, lines, colour) {
    const group = drawing.append("g").attr("transform", `translate(${x},${y})`);
    group.append("rect").attr("width", block.width).attr("height", block.height).attr("rx", 6)
        .attr("fill", colour).attr("fill-opacity", 0.25).attr("stroke", colour);
    group.selectAll("text").data(lines).join("text").attr("class", (_, row) => row === 0 ? "strong" : "faint")
        .attr("x", block.width / 2).attr("y", (_, row) => block.height / 2 + 4 + 15 * (row - (lines.length - 1) / 2))
        .attr("text-anchor", "middle").text(line => fitted(line, block.width));
    addTips(group, () => lines.join("\n"));
}

/** @param {BusLayout} bus @param {Statistics} statistics @returns {{lines: string[], colour: string}[]} */
function blocksOn(bus, statistics) {
    const megahertz = `${statistics.buses[bus.name].clock_hertz / 1e6} MHz`;
    const masters = bus.masters.filter(name => !bus.devices.some(device => device.name === name));
    return [
        ...masters.map((name, index) => ({
            lines: bus.has_processor && index === 0 ? [name, bus.model ?? "", megahertz] : [name, "bus master"],
            colour: palette[0],
        })),
        ...bus.devices.map(({ name, type, first, irq }) => ({
            lines: [name, irq ? `${type}, IRQ ${irq}` : type, addressText(first)],
            colour: bus.masters.includes(name) ? palette[1] : /^r[ao]m$/.test(type) ? palette[2] : palette[4],
        })),
    ];
}

/** The bus winds between pairs of rows. @param {Place} section @param {BusLayout} bus @param {Statistics} statistics */
function drawBus(section, bus, statistics) {
    const blocks = blocksOn(bus, statistics);
    const inRow = Math.min(block.inRow, Math.ceil(blocks.length / 2));
    const pairHeight = 2 * (block.height + block.stub) + block.gap;
    const pairs = Math.ceil(blocks.length / (2 * inRow));
    const busAt = (/** @type {number} */ pair) => 1 + pair * pairHeight + block.height + block.stub;
    const left = (halfWidth + block.gap - inRow * (block.width + block.gap)) / 2;
    const drawing = addDrawing(section, `The devices on ${bus.name}`, halfWidth, pairs * pairHeight);
    blocks.forEach(({ lines, colour }, index) => {
        const row = Math.floor(index / inRow);
        const x = left + (index % inRow) * (block.width + block.gap);
        const level = busAt(Math.floor(row / 2));
        const stub = row % 2 === 0 ? -block.stub : block.stub;
        drawing.append("path").attr("class", "wire").attr("d", `M${x + block.width / 2},${level}v${stub}`);
        drawBlock(drawing, x, level + stub - (stub < 0 ? block.height : 0), lines, colour);
    });
    drawing.append("path").attr("class", "bus").attr("fill", "none")
        .attr("d", `M3,${busAt(0)}V${busAt(pairs - 1)}${d3.range(pairs).map(pair => `M3,${busAt(pair)}H${halfWidth - 3}`).join("")}`);
}

/** @param {Place} main @param {Report} report */
function showBoard(main, report) {
    const diagram = addSection(main, "Block diagram", "Masters, memories and chips on each bus.");
    const map = addSection(main, "Memory map", "Wait states are in clocks, for a read and a write if they differ.");
    for (const bus of report.buses) {
        if (report.buses.length > 1)
            [diagram, map].forEach(section => section.append("h3").text(bus.name));
        drawBus(diagram, bus, report.statistics);
        addTable(map, bus.map[0], bus.map.slice(1));
    }
}
