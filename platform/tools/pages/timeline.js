// Who has the bus, and which interrupts wait or are served, over time.

const laneLayout = { label: 190, height: 22, axis: 24 };
const activityColours = { master: palette[0], request: palette[3], handler: palette[1], region: palette[2] };
const activityNames = { master: "has the bus", request: "waits", handler: "handler runs", region: "marked region" };

/** @typedef {{from: number, to: number, busy: number, count: number}} Mark */

/**
 * What is in view, with spans that share a pixel made one.
 * @param {Lane} lane @param {d3.ScaleLinear<number, number>} scale from clocks @returns {Mark[]}
 */
function marksOf({ spans }, scale) {
    const [first, last] = scale.domain();
    const pixel = scale.invert(1) - scale.invert(0);
    /** @type {Mark[]} */
    const marks = [];
    for (let index = 0; index < spans.length; index += 4) {
        const [from, length, busy, count] = spans.slice(index, index + 4);
        if (from + length < first || from > last)
            continue;
        const before = marks[marks.length - 1];
        if (before && from >= before.from && from + length - before.from < 2 * pixel)
            Object.assign(before, { to: from + length, busy: before.busy + busy, count: before.count + count });
        else
            marks.push({ from, to: from + length, busy, count });
    }
    return marks;
}

/** @param {Place} row @param {Lane} lane @param {d3.ScaleLinear<number, number>} scale @param {number} hertz */
function drawLane(row, lane, scale, hertz) {
    const x = scale.copy().clamp(true);
    const left = (/** @type {Mark} */ mark) => Number(x(mark.from));
    const marks = row.selectAll("rect").data(marksOf(lane, scale)).join("rect")
        .attr("x", left).attr("width", mark => Math.max(1, Number(x(mark.to)) - left(mark)))
        .attr("y", 3).attr("height", laneLayout.height - 6).attr("fill", activityColours[lane.activity])
        .attr("fill-opacity", mark => 0.35 + 0.65 * Math.min(1, mark.busy / Math.max(1, mark.to - mark.from)));
    addTips(marks, ({ from, busy, count }) =>
        `${lane.name}: ${activityNames[lane.activity]}\nfrom clock ${whole(from)} (${timeText(from / hertz, 7)})\n` +
        `${whole(busy)} clocks (${timeText(busy / hertz)})${count > 1 ? ` in ${whole(count)} spans` : ""}`);
}

/** @param {Place} main @param {Report} report */
function showTimeline(main, { timeline: { from, to, lanes }, statistics }) {
    const section = addSection(main, "Timeline", "Scroll to zoom, and drag to move. Paler is less busy.", "wide");
    const hertz = statistics.clock_hertz;
    const height = lanes.length * laneLayout.height;
    const all = d3.scaleLinear([from, Math.max(to, from + 1)], [laneLayout.label, fullWidth - 30]);
    const buttons = section.append("div");
    const drawing = addDrawing(section, "Timeline", fullWidth, height + laneLayout.axis).attr("class", "lanes");
    const axis = addAxis(drawing, d3.axisBottom(all), 0, height);
    const rows = drawing.append("g").selectAll("g").data(lanes).join("g")
        .attr("transform", (_, index) => `translate(0,${index * laneLayout.height})`);
    rows.append("text").attr("y", 15).text(({ group, name, activity }) =>
        fitted(`${statistics.processors ? `${group}: ` : ""}${name} ${activity}`, laneLayout.label));

    const draw = () => {
        const scale = d3.zoomTransform(drawing.node()).rescaleX(all);
        const seconds = d3.scaleLinear(scale.domain().map(clock => clock / hertz), scale.range());
        axis.call(d3.axisBottom(seconds).tickSize(-height).tickPadding(8).tickFormat(time => timeText(Number(time), 9)));
        rows.each(function (lane) { drawLane(d3.select(this), lane, scale, hertz); });
    };
    const [left, right] = all.range();
    /** @type {[[number, number], [number, number]]} */
    const extent = [[left, 0], [right, height]];
    const zoom = d3.zoom().extent(extent).translateExtent(extent).scaleExtent([1, Math.max(1, (to - from) / 40)]);
    drawing.call(zoom.on("zoom", draw));

    const addButton = (/** @type {string} */ name, /** @type {number} */ first, /** @type {number} */ last) => {
        const factor = (all.domain()[1] - from) / (last - first);
        const view = d3.zoomIdentity.translate(left - factor * Number(all(first)), 0).scale(factor);
        buttons.append("button").text(name).on("click", () => drawing.call(zoom.transform, view));
    };
    addButton("Whole run", from, all.domain()[1]);
    for (const [name, { latency, handler }] of Object.entries(statistics.interrupts))
        if (latency.count > 0 && latency.worst_at >= from && latency.worst_at < to)
            addButton(`Worst latency of ${name}`, Math.max(from, latency.worst_at - latency.worst),
                      latency.worst_at + 2 * latency.worst + handler.worst);
    addLegend(section, /** @type {Lane["activity"][]} */ ([...new Set(lanes.map(lane => lane.activity))])
        .map(activity => [activityNames[activity], activityColours[activity]]));
    draw();
}
